// A loop that looks rows up by their keys waits for memory at each of them. Where the keys follow from its counter and
// from variables that it leaves alone, such as an array of ids, each round starts to fetch the rows of the next.
//
// That is only a hint. The keys are computed without any check, so they raise no error, and a wrong one does no harm.
#pragma once

#include "codegen/emit/emitter.hpp"
#include "sql/plan/routine.hpp"

namespace firn::codegen {

class LookAhead {
 public:
  LookAhead(Emitter& e, const sql::step::Loop& loop);

  // Before the loop.
  void fetch_first_round() const { fetch(false); }
  // At the start of each round.
  void fetch_next_round() const { fetch(true); }

 private:
  struct Lookup {
    SiteId site;
    std::vector<sql::ExprPtr> key;  // In terms of the variables at the start of a round.
  };

  void follow(const sql::Steps& steps);
  void forget_assigned(const sql::Steps& steps);
  void add_lookups(const sql::Operator& plan);
  // Null if it cannot be known at the start of the round.
  sql::ExprPtr at_start(const sql::ExprPtr& expr) const;
  bool reads_counter(const sql::Expr& expr) const;
  SqlValue guess(const sql::Expr& expr, bool next_round) const;
  void fetch(bool next_round) const;

  Emitter& e_;
  std::unordered_map<sql::VariableIndex, sql::ExprPtr> assigned_;  // What the steps so far have left in them, or null.
  std::unordered_map<sql::VariableIndex, sql::ExprPtr> counters_;  // Their values in the next round.
  std::vector<Lookup> lookups_;
};

}  // namespace firn::codegen
