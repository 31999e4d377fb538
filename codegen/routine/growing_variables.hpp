// A loop that builds up a text or an array, as in `x := x || piece` and `x[i] := element`, would copy all of it in
// every round, and keep every copy. Such a variable owns its bytes instead and is changed in place, for as long as no
// other value can point into them.
#pragma once

#include "codegen/emit/emitter.hpp"
#include "sql/plan/routine.hpp"

namespace firn::codegen {

class GrowingVariables {
 public:
  GrowingVariables(Emitter& e, const sql::Routine& routine);

  // Before each step. Variables that it may keep a part of no longer own their bytes.
  void prepare_for(const sql::Step& step) const;
  // The value to assign.
  SqlValue evaluate_assigned(const sql::step::Assign& step) const;

 private:
  void find_in(const sql::Steps& steps, bool is_in_loop);
  // Null unless the step changes such a variable in place.
  const SiteId* site_of(const sql::step::Assign& step) const;
  void disown_read(const sql::Expr& expr) const;
  void disown_read(const sql::Operator& plan) const;
  SqlValue append_text(SiteId site, const sql::step::Assign& step) const;
  SqlValue put_element(SiteId site, const sql::Expr& call) const;

  Emitter& e_;
  std::unordered_map<sql::VariableIndex, SiteId> sites_;
};

}  // namespace firn::codegen
