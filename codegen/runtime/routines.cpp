#include "codegen/runtime/routines.hpp"

#include <algorithm>
#include <optional>

#include "codegen/host.hpp"
#include "sql/plpgsql/parse/conditions.hpp"

namespace firn::codegen::runtime {
namespace {

struct Guard final : SiteState {
  using Description = GuardSite;
  explicit Guard(const GuardSite&) {}
  void release() override { definitions.reset(); }

  Host::Savepoint savepoint{};
  Host::Definitions definitions;
};

bool matches(const std::vector<SqlState>& states, SqlState raised) {
  if (states.empty()) return raised != SqlState::QueryCanceled && raised != SqlState::AssertFailure;
  constexpr uint64_t subclass_mask = 0xffffff;
  const auto raised_class = static_cast<SqlState>((raw(raised) & ~subclass_mask) | pack_sql_state("000"));
  return std::ranges::any_of(states, [&](SqlState state) { return state == raised || state == raised_class; });
}

// Nothing if the failure is the engine's to handle, such as a statement that has to run again.
std::optional<Diagnostic> catchable(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const SqlError& error) {
    return error.diagnostic();
  } catch (...) {
    return std::nullopt;
  }
}

std::string text_of(const Value& value) { return value.is_null ? "" : std::string(Text::view_of(value.datum)); }

}  // namespace

void raise(Frame& frame, Severity severity, const Value* texts, uint32_t count) {
  Diagnostic diagnostic{severity, sql::plpgsql::find_condition(text_of(texts[0]))};
  for (uint32_t i = 1; i < count; ++i) diagnostic.*diagnostic_texts[i - 1] = text_of(texts[i]);
  if (severity < Severity::Error) {
    frame.host->notice(std::move(diagnostic));
    return;
  }
  frame.failure = std::make_exception_ptr(SqlError(std::move(diagnostic)));
}

void guard_open(Frame& frame, SiteId site) {
  Guard& guard = frame.state<Guard>(site);
  guard.savepoint = frame.host->savepoint();
  guard.definitions = frame.host->definitions();
}

uint32_t guard_catch(Frame& frame, SiteId site, Value* texts) {
  const std::optional<Diagnostic> error = catchable(frame.failure);
  if (!error) return 0;
  const auto& handlers = frame.site<GuardSite>(site).handlers;
  const auto handler =
      std::ranges::find_if(handlers, [&](const auto& states) { return matches(states, error->state); });
  if (handler == handlers.end()) return 0;

  frame.failure = nullptr;
  frame.host->rollback_to(frame.state<Guard>(site).savepoint);
  frame.host->restore(frame.state<Guard>(site).definitions);
  *texts = {Text::copy(frame.arena, to_string(error->state)).datum()};
  for (const auto text : diagnostic_texts) *++texts = {Text::copy(frame.arena, (*error).*text).datum()};
  return static_cast<uint32_t>(handler - handlers.begin() + 1);
}

void keep_bytes(Frame& frame, Value* value) {
  if (!value->is_null) value->datum = Text::copy(frame.arena, Text::view_of(value->datum)).datum();
}

bool recover(Frame& frame) {
  if (!frame.host->recover(frame.failure)) return false;
  frame.failure = nullptr;
  return true;
}

void end_transaction(Frame& frame, bool commit, bool chain) { frame.host->end_transaction(commit, chain); }

}  // namespace firn::codegen::runtime
