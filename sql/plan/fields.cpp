#include "sql/plan/fields.hpp"

namespace firn::sql {
namespace {

class OperatorFields {
 public:
  explicit OperatorFields(const FieldVisitor& visitor) : visitor_(visitor) {}

  void operator()(Scan& scan) const {
    define(scan.columns);
    define(scan.row_id);
    for (Restriction& restriction : scan.restrictions) expr(restriction.operands);
    if (!scan.index) return;
    expr(scan.index->prefix);
    expr(scan.index->lower);
    expr(scan.index->upper);
  }
  void operator()(Values& values) const {
    define(values.columns);
    for (auto& row : values.rows) expr(row);
  }
  void operator()(FunctionScan& scan) const {
    expr(scan.arguments);
    define(scan.columns);
    define(scan.ordinality);
  }
  void operator()(Filter& filter) const { expr(filter.condition); }
  void operator()(Map& map) const {
    for (Definition& definition : map.definitions) {
      expr(definition.expr);
      define(definition.column);
    }
  }
  void operator()(Join& join) const {
    for (Join::Key& key : join.keys) {
      expr(key.left);
      expr(key.right);
    }
    expr(join.condition);
    expr(join.mark_test);
    if (join.kind == Join::Kind::Mark) define(join.marker);
  }
  void operator()(Aggregate& aggregate) const {
    use(aggregate.keys);
    use(aggregate.carried);
    for (AggregateTerm& term : aggregate.terms) {
      expr(term.arguments);
      expr(term.filter);
      for (AggregateTerm::Order& order : term.order) expr(order.expr);
      define(term.column);
    }
  }
  void operator()(Window& window) const {
    use(window.partition);
    for (SortKey& key : window.order) use(key.column);
    for (Window::Term& term : window.terms) {
      use(term.arguments);
      use(term.filter);
      use(term.frame.start.value);
      use(term.frame.end.value);
      define(term.column);
    }
  }
  void operator()(Sort& sort) const {
    for (SortKey& key : sort.keys) use(key.column);
    expr(sort.top);
  }
  void operator()(Limit& limit) const {
    expr(limit.count);
    expr(limit.offset);
  }
  void operator()(UnionAll& all) const {
    for (auto& source : all.sources) use(source);
    define(all.columns);
  }
  void operator()(Spool& spool) const { use(spool.columns); }
  void operator()(SpoolScan& scan) const { define(scan.columns); }
  void operator()(RecursiveUnion& recursion) const {
    for (auto& source : recursion.sources) use(source);
    define(recursion.columns);
  }
  void operator()(LockRows& lock) const { use(lock.row_id); }
  void operator()(Insert& insert) const {
    use(insert.values);
    modification(insert);
    if (!insert.on_conflict) return;
    define(insert.on_conflict->existing);
    define(insert.on_conflict->excluded);
    for (Assignment& assignment : insert.on_conflict->assignments) expr(assignment.value);
    expr(insert.on_conflict->condition);
  }
  void operator()(Update& update) const {
    use(update.row_id);
    use(update.old);
    for (Assignment& assignment : update.assignments) expr(assignment.value);
    modification(update);
  }
  void operator()(Delete& removal) const {
    use(removal.row_id);
    use(removal.old);
    modification(removal);
  }

 private:
  template <class T>
  static void apply(const std::function<void(T&)>& function, T& field) {
    if (function) function(field);
  }
  template <class T>
  static void apply(const std::function<void(T&)>& function, std::optional<T>& field) {
    if (field) apply(function, *field);
  }
  template <class T>
  static void apply(const std::function<void(T&)>& function, std::vector<T>& fields) {
    if (!function) return;
    for (T& field : fields) function(field);
  }

  void expr(ExprPtr& field) const {
    if (field) apply(visitor_.expr, field);
  }
  void expr(std::vector<ExprPtr>& fields) const { apply(visitor_.expr, fields); }
  void use(auto& field) const { apply(visitor_.use, field); }
  void define(auto& field) const { apply(visitor_.define, field); }
  void modification(Modification& node) const {
    define(node.stored);
    for (Assignment& column : node.generated) expr(column.value);
    for (Modification::Check& check : node.checks) expr(check.condition);
    for (Assignment& assignment : node.hidden) expr(assignment.value);
  }

  const FieldVisitor& visitor_;
};

class StepFields {
 public:
  explicit StepFields(const StepVisitor& visitor) : visitor_(visitor) {}

  void operator()(step::Assign& step) const {
    expr(step.value);
    assign(step.variable);
  }
  void operator()(step::Run& step) const {
    query(step.query, step.into);
    assign(step.found);
    assign(step.row_count);
  }
  void operator()(step::If& step) const {
    expr(step.condition);
    visit_steps(step.then, visitor_);
    visit_steps(step.otherwise, visitor_);
  }
  void operator()(step::Loop& step) const {
    visit_steps(step.body, visitor_);
    visit_steps(step.advance, visitor_);
  }
  void operator()(step::ForRows& step) const {
    query(step.query, step.into);
    assign(step.found);
    visit_steps(step.body, visitor_);
  }
  void operator()(step::Block& step) const {
    visit_steps(step.body, visitor_);
    for (step::Block::Handler& handler : step.handlers) {
      for (VariableIndex i = 0; i <= std::size(diagnostic_texts); ++i) assign(step.error + i);
      visit_steps(handler.body, visitor_);
    }
  }
  void operator()(step::Raise& step) const {
    expr(step.condition);
    for (ExprPtr& text : step.texts) expr(text);
  }
  void operator()(step::Yield& step) const {
    for (ExprPtr& value : step.values) expr(value);
  }
  void operator()(step::Jump&) const {}
  void operator()(step::Return&) const {}
  void operator()(step::EndTransaction&) const {}

 private:
  void expr(ExprPtr& field) const {
    if (field && visitor_.expr) visitor_.expr(field);
  }
  void assign(std::optional<VariableIndex> variable) const {
    if (variable && visitor_.assign) visitor_.assign(*variable);
  }
  void query(Query& field, const std::vector<VariableIndex>& into) const {
    if (visitor_.query) visitor_.query(field);
    for (VariableIndex variable : into) assign(variable);
  }

  const StepVisitor& visitor_;
};

}  // namespace

void visit_fields(Operator& op, const FieldVisitor& visitor) { std::visit(OperatorFields(visitor), op.node); }

void visit_fields(const Operator& op, const FieldVisitor& visitor) { visit_fields(const_cast<Operator&>(op), visitor); }

void visit_steps(Steps& steps, const StepVisitor& visitor) {
  for (Step& step : steps) std::visit(StepFields(visitor), step.node);
}

void visit_steps(const Steps& steps, const StepVisitor& visitor) { visit_steps(const_cast<Steps&>(steps), visitor); }

}  // namespace firn::sql
