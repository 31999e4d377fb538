// A ReadAccess keeps writers out of one fragment while it lives, in the way that the reader's mode prescribes.
#pragma once

#include "storage/table/fragment.hpp"
#include "storage/table/table.hpp"
#include "storage/transaction/transaction.hpp"

namespace firn::storage {

void Transaction::enter_for_row(const Table& table, Fragment& fragment, LockMode mode) {
  tokens_.touch(fragment.domain(), mode == LockMode::AccessShare ? Access::Read : Access::Write);
  if (table.state().dropped || table.locks().has_strong_lock()) [[unlikely]] {
    check_table_lock(table, mode);
  }
}

void Transaction::enter(const Table& table, Fragment& fragment, LockMode mode) {
  enter_for_row(table, fragment, mode);
  observe_all(fragment);
}

void Transaction::observe_all(const Fragment& fragment) { tokens_.observe(fragment.domain().commits.of_domain()); }

void Transaction::observe_row(const Fragment& fragment, RowId row) {
  if (row == RowId::None) return observe_all(fragment);
  tokens_.observe(fragment.domain().commits.of_row(fragment.table().id(), row));
}

// The caller holds all of the table's tokens.
template <class Visit>
void for_each_version(const Table& table, Visit visit) {
  for (const auto& fragment : table.fragments()) {
    fragment->for_each_chunk([&](const Chunk& chunk) {
      chunk.versions().for_each(0, chunk.size(), [&](uint32_t, const Version* newest) {
        for (const Version* version = newest; version != nullptr; version = version->older) visit(*version);
      });
    });
  }
}

class ReadAccess {
 public:
  // Throws Retry for a Holding reader.
  ReadAccess(const Reader& reader, const Table& table, Fragment& fragment) : hold_(admit(reader, table, fragment)) {
    check_not_replaced(reader, table);
    if (reader.mode == Reader::Mode::Holding) reader.transaction->observe_all(fragment);
  }

  // For a search that depends on nothing but the row that it returns, if there is one.
  template <class Search>
  static RowId search_row(const Reader& reader, const Table& table, Fragment& fragment, Search search) {
    const TokenHold hold = admit(reader, table, fragment);
    check_not_replaced(reader, table);
    const RowId row = search();
    if (reader.mode == Reader::Mode::Holding) reader.transaction->observe_row(fragment, row);
    return row;
  }

  static View view_of(const Reader& reader) { return reader.transaction->view_; }
  static const TokenSet& tokens_of(const Reader& reader) { return reader.transaction->tokens_; }
  // Where to record what is read; null unless the transaction will be validated.
  static ReadSet* reads_of(const Reader& reader) {
    return reader.mode == Reader::Mode::Forked ? nullptr : reader.transaction->reads_.get();
  }

 private:
  [[noreturn]] static void fail_replaced_table();
  static void check_not_replaced(const Reader& reader, const Table& table) {
    if (reader.transaction != nullptr && view_of(reader).snapshot < table.state().valid_from) [[unlikely]] {
      fail_replaced_table();
    }
  }
  [[gnu::always_inline]] static TokenHold admit(const Reader& reader, const Table& table, Fragment& fragment) {
    if (reader.mode == Reader::Mode::Borrowing)
      return TokenHold::wait_for(fragment.domain().token, Token::Mode::Shared);
    if (reader.mode == Reader::Mode::Holding) reader.transaction->enter_for_row(table, fragment, LockMode::AccessShare);
    return {};
  }

  TokenHold hold_;
};

}  // namespace firn::storage
