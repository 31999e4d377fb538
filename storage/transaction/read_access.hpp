// A ReadAccess keeps writers out of one fragment while it lives, in the way that the reader's mode prescribes.
#pragma once

#include "storage/table/fragment.hpp"
#include "storage/table/table.hpp"
#include "storage/transaction/transaction.hpp"

namespace firn::storage {

void Transaction::enter(const Table& table, Fragment& fragment, Access access) {
  tokens_.touch(fragment.domain(), access);
  if (table.state().is_guarded()) [[unlikely]] {
    check_table_lock(table, access);
  }
}

class ReadAccess {
 public:
  // Throws Retry for a Holding reader.
  ReadAccess(const Reader& reader, const Table& table, Fragment& fragment) : hold_(admit(reader, table, fragment)) {}

  static View view_of(const Reader& reader) { return reader.transaction->view_; }
  static const TokenSet& tokens_of(const Reader& reader) { return reader.transaction->tokens_; }
  // Where to record what is read; null unless the transaction will be validated.
  static ReadSet* reads_of(const Reader& reader) {
    return reader.mode == Reader::Mode::Forked ? nullptr : reader.transaction->reads_.get();
  }

 private:
  static TokenHold admit(const Reader& reader, const Table& table, Fragment& fragment) {
    if (reader.mode == Reader::Mode::Borrowing)
      return TokenHold::wait_for(fragment.domain().token, Token::Mode::Shared);
    if (reader.mode == Reader::Mode::Holding) reader.transaction->enter(table, fragment, Access::Read);
    return {};
  }

  TokenHold hold_;
};

}  // namespace firn::storage
