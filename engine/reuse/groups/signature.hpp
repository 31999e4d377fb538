// A Signature says by canonical names what a partial aggregate holds. Among aggregates over the same joins, it tells
// whether one can be worked out from another: a coarser grouping from a finer one, a narrower range from a wider one.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/reuse/groups/group_editor.hpp"

namespace firn::engine::reuse {

struct Signature {
  // A term of the filter. One that compares something with a constant of its type has a `subject`.
  struct Condition {
    std::string name;
    std::string subject;
    Comparison comparison{};
    TypeId type{};
    std::string constant;  // A PackedColumn.

    bool holds_for(const Value& value) const;
    bool implies(const Condition& other) const;
  };

  static Signature decode(std::string_view bytes);
  std::string encode() const;

  std::vector<std::string> columns;  // Of GroupShape.
  uint32_t key_count = 0;
  std::vector<Condition> conditions;  // By name.
};

// How to get the groups of one signature from those of another.
class Derivation {
 public:
  // `wanted` has to outlive it.
  static std::optional<Derivation> find(const Signature& wanted, const Signature& kept);

  // Returns a bulk.
  std::optional<std::string> run(const KeptRows& rows, const GroupShape& wanted) const;

 private:
  struct Test {
    size_t column;
    const Signature::Condition* condition;
  };

  std::vector<size_t> sources_;
  std::vector<Test> tests_;
};

}  // namespace firn::engine::reuse
