// The only file that calls libpg_query.
#include "sql/parser/parser.hpp"

#include <new>

#include <pg_query.h>

#include "common/error.hpp"
#include "common/memory/arena.hpp"
#include "sql/parser/nesting.hpp"
#include "sql/parser/tokens.hpp"

namespace firn::sql {
namespace {

struct Tree {
  std::string source;
  Arena arena;
};

// Frees a result of the library at the end of the scope.
template <class Result, void (*free_result)(Result)>
struct Owned : Result {
  explicit Owned(const Result& result) : Result(result) {}
  Owned(const Owned&) = delete;
  ~Owned() { free_result(*this); }
};

// The library counts characters from 1.
int32_t byte_offset(std::string_view text, int position) {
  if (position <= 0) return -1;
  size_t offset = 0;
  for (; offset < text.size(); ++offset) {
    if ((text[offset] & 0xc0) != 0x80 && --position == 0) break;
  }
  return static_cast<int32_t>(offset);
}

// The library drops the SQLSTATE. Nearly all errors of the grammar are syntax errors; these are the others.
SqlState state_of(std::string_view message) {
  static constexpr std::pair<std::string_view, SqlState> prefixes[] = {
      {"frame start", SqlState::WindowingError},
      {"frame end", SqlState::WindowingError},
      {"precision for type float", SqlState::InvalidParameterValue},
      {"invalid byte sequence", SqlState::CharacterNotInRepertoire},
      {"out of memory", SqlState::OutOfMemory},
      {"MATCH PARTIAL", SqlState::FeatureNotSupported},
      {"UNIQUE predicate", SqlState::FeatureNotSupported},
      {"CHECK constraints cannot be marked", SqlState::FeatureNotSupported},
  };
  for (auto [prefix, state] : prefixes) {
    if (message.starts_with(prefix)) return state;
  }
  return SqlState::SyntaxError;
}

void check(const PgQueryError* error, std::string_view text) {
  if (error == nullptr) return;
  const int32_t offset = byte_offset(text, error->cursorpos);
  // In E'' and in U&'' a short escape has the same message, but not the same code.
  const bool is_short_escape = std::string_view(error->message) == "invalid Unicode escape" && offset >= 0 &&
                               (text.substr(offset).starts_with("\\u") || text.substr(offset).starts_with("\\U"));
  throw SqlError(is_short_escape ? SqlState::InvalidEscapeSequence : state_of(error->message), "{}", error->message)
      .at(offset);
}

template <class Message>
const Message& unpack(Message* (*unpacker)(ProtobufCAllocator*, size_t, const uint8_t*), PgQueryProtobuf bytes,
                      Arena& arena) {
  ProtobufCAllocator allocator{
      .alloc = [](void* data, size_t size_bytes) noexcept -> void* {
        try {
          return static_cast<Arena*>(data)->allocate(size_bytes);
        } catch (const std::bad_alloc&) {
          return nullptr;
        }
      },
      .free = [](void*, void*) {},
      .allocator_data = &arena,
  };
  const Message* message = unpacker(&allocator, bytes.len, reinterpret_cast<const uint8_t*>(bytes.data));
  if (message == nullptr) throw std::bad_alloc();
  return *message;
}

}  // namespace

std::vector<Token> scan_tokens(std::string_view text) {
  Owned<PgQueryScanResult, pg_query_free_scan_result> result(pg_query_scan(std::string(text).c_str()));
  check(result.error, text);
  Arena arena;
  const auto& scanned = unpack(pg_query__scan_result__unpack, result.pbuf, arena);
  std::vector<Token> tokens;
  tokens.reserve(scanned.n_tokens);
  for (const PgQuery__ScanToken* token : std::span(scanned.tokens, scanned.n_tokens)) {
    if (token->token == PG_QUERY__TOKEN__SQL_COMMENT || token->token == PG_QUERY__TOKEN__C_COMMENT) continue;
    tokens.push_back({token->token, token->keyword_kind, token->start, token->end});
  }
  return tokens;
}

std::vector<ParsedStatement> parse(std::string_view text) {
  check_nesting(text);
  auto tree = std::make_shared<Tree>();
  tree->source = text;
  Owned<PgQueryProtobufParseResult, pg_query_free_protobuf_parse_result> result(
      pg_query_parse_protobuf(tree->source.c_str()));
  check(result.error, text);
  const auto& parsed = unpack(pg_query__parse_result__unpack, result.parse_tree, tree->arena);

  std::string_view source = tree->source;
  std::vector<ParsedStatement> statements;
  for (const PgQuery__RawStmt* statement : std::span(parsed.stmts, parsed.n_stmts)) {
    size_t length = statement->stmt_len > 0 ? static_cast<size_t>(statement->stmt_len) : std::string_view::npos;
    statements.push_back({tree, statement->stmt, source, source.substr(statement->stmt_location, length)});
  }
  return statements;
}

}  // namespace firn::sql
