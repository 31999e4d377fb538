// COMMIT and ROLLBACK inside a procedure. The engine undoes work that meets another transaction and runs it again, but
// it must not repeat what is committed. So each of them saves the variables, and a new attempt starts from there.
#pragma once

#include "codegen/emit/emitter.hpp"

namespace firn::codegen {

class CommitPoints {
 public:
  // Takes over the Emitter's failure label, until finish().
  CommitPoints(Emitter& e, std::vector<SqlVar>& variables);

  void end_transaction(bool commit, bool chain);
  void finish();

 private:
  Emitter& e_;
  std::vector<SqlVar>& variables_;
  std::vector<SqlVar> saved_;
  std::vector<Label> points_;
  Var points_passed_;  // The number of the last one, from 1.
  Label failed_;
  Label exit_;
};

}  // namespace firn::codegen
