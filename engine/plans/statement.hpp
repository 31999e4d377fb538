// A statement as one session has it: its text, and the plan that it last had.
#pragma once

#include <optional>

#include "engine/plans/literals.hpp"
#include "engine/plans/plan.hpp"
#include "engine/plans/plan_cache.hpp"

namespace firn::sql {
class LateScope;
}

namespace firn::engine {

class Statement {
 public:
  // What a plan or a description was made for.
  struct Context {
    uint64_t catalog = 0;
    PlanFingerprint settings;
    bool operator==(const Context&) const = default;
  };

  // `scanned` is of `text`. It is parsed only if the cache has no plan for it.
  Statement(std::string_view text, ScannedText scanned, std::span<const Type> declared)
      : text(text), scanned(std::move(scanned)), declared(declared.begin(), declared.end()) {}
  Statement(sql::ParsedStatement parsed, std::span<const Type> declared)
      : text(parsed.text),
        text_offset(static_cast<int32_t>(parsed.text.data() - parsed.source.data())),
        scanned(scan_literals(text)),
        parsed(std::move(parsed)),
        declared(declared.begin(), declared.end()) {}

  const std::string text;
  const int32_t text_offset = 0;  // In what was parsed.
  const std::optional<ScannedText> scanned;
  std::optional<sql::ParsedStatement> parsed;
  std::vector<Type> declared;
  int64_t named_at = 0;             // A timestamptz.
  std::string prepare_command;      // If PREPARE has made it.
  sql::LateScope* scope = nullptr;  // If a routine runs it: the variables, whose types are `declared`.

  std::optional<Description> description;  // Once a client has been told, it may not change.
  Context described_for;

  std::shared_ptr<const Plan> plan;
  Context planned_for;
  std::vector<Value> lifted_values;  // The plan's parameters, if it has lifted literals.
  Arena lifted_bytes;
};

}  // namespace firn::engine
