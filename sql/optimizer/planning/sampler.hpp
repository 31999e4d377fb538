// Measures conditions on the samples of tables.
#pragma once

#include <optional>
#include <vector>

#include "sql/optimizer/expressions/terms.hpp"
#include "sql/optimizer/optimizer.hpp"

namespace firn::sql {

// One Scan of a table.
struct SampledTable {
  std::shared_ptr<const TableStatistics> statistics;  // Null if there are none.
  TableRef table;
  std::vector<ColumnId> columns;
};

class Sampler {
 public:
  explicit Sampler(OptimizerContext& context) : context_(context) {}

  // The number of sampled rows that satisfy all terms, which use no columns but the table's. Nothing if a parameter
  // has no typical value or evaluation fails.
  std::optional<size_t> count(const SampledTable& source, const Terms& terms);
  // The expression with typical values for its parameters. Null if one has none.
  ExprPtr typical(const ExprPtr& expr);

 private:
  struct Measurement {
    ExprPtr condition;
    std::optional<size_t> matches;
  };

  OptimizerContext& context_;
  std::vector<Measurement> measurements_;  // Trial plans ask the same questions again.
};

}  // namespace firn::sql
