#include "engine/reuse/plans/naming.hpp"

#include <algorithm>

#include "common/assert.hpp"
#include "common/bytes.hpp"
#include "engine/reuse/plans/repeatability.hpp"
#include "engine/reuse/store/digest.hpp"
#include "sql/optimizer/expressions/terms.hpp"

namespace firn::engine::reuse {

// Writes the fields of one node, each so that its end can be told. Every field that bears on a result has to be here.
class Naming::Fields {
 public:
  Fields(Naming& naming, char kind) : naming_(naming), bytes_(1, kind) {}

  // A name is used in those of all that builds on it, so a long one is replaced by its digest.
  std::string finish() {
    constexpr size_t longest = 128;
    if (bytes_.size() <= longest) return std::move(bytes_);
    std::string name = "#";
    ByteWriter(name).put(digest_of(bytes_));
    return name;
  }

  template <class... T>
  void put(const T&... fields) {
    (put_one(fields), ...);
  }

  void operator()(const sql::Scan& scan) {
    put(scan.table->storage);
    define(scan.columns);
  }
  void operator()(const sql::Values& values) {
    put(values.rows);
    define(values.columns);
  }
  void operator()(const sql::FunctionScan& scan) {
    put(std::get<const sql::Function*>(scan.source), scan.arguments, scan.ordinality.has_value());
    define(scan.columns);
    if (scan.ordinality) naming_.define(*scan.ordinality);
  }
  void operator()(const sql::Filter& filter) { put(filter.condition); }
  void operator()(const sql::Map& map) { put(map.definitions); }
  void operator()(const sql::Join& join) {
    put(join.kind, join.condition, join.mark_test, join.keys, join.null_aware);
    if (join.kind == sql::Join::Kind::Mark) naming_.define(join.marker);
  }
  void operator()(const sql::Aggregate& aggregate) { put(aggregate.keys, aggregate.carried, aggregate.terms); }
  void operator()(const sql::Window& window) { put(window.partition, window.order, window.terms); }
  void operator()(const sql::Sort& sort) { put(sort.keys, sort.distinct_keys, sort.top); }
  void operator()(const sql::Limit& limit) { put(limit.count, limit.offset); }
  void operator()(const sql::UnionAll& all) {
    put(all.sources);
    define(all.columns);
  }
  void operator()(const sql::Spool& spool) { put(spool.id, spool.columns); }
  void operator()(const sql::SpoolScan& scan) {
    put(scan.id);
    define(scan.columns);
  }

  void operator()(const sql::Compare& compare) { put(compare.comparison, compare.nulls_equal); }
  void operator()(const sql::CompareArray& compare) { put(compare.comparison, compare.all); }
  void operator()(const sql::FunctionCall& call) { put(call.function); }
  void operator()(const sql::Extremum& extremum) { put(extremum.greatest); }
  void operator()(const sql::Cast& cast) { put(cast.method, cast.function, cast.is_explicit, cast.per_element); }
  void operator()(const sql::Subquery& subquery) {
    put(subquery.kind, naming_.name_tree(*subquery.plan), subquery.result);
  }
  // The rest have no fields, are named by the caller, or are not repeatable.
  template <class Node>
  void operator()(const Node&) {
    FIRN_ASSERT(std::is_empty_v<Node> || (std::is_same_v<Node, sql::Let> || std::is_same_v<Node, sql::Constant>));
  }

  void put_value(Type type, const Value& value) {
    put(value.is_null);
    if (value.is_null) return;
    const Physical physical = physical_of({type.id});
    if (physical == Physical::Varlen) return ByteWriter(bytes_).put_string(Text::view_of(value.datum));
    put(value.datum.low, physical == Physical::Wide ? value.datum.high : 0);
  }

 private:
  void define(const std::vector<sql::ColumnId>& columns) {
    put(columns.size());
    for (const sql::ColumnId column : columns) naming_.define(column);
  }

  template <class T>
    requires std::is_scalar_v<T>
  void put_one(T scalar) {
    ByteWriter(bytes_).put(scalar);
  }
  template <class T>
  void put_one(const std::vector<T>& list) {
    put(static_cast<uint32_t>(list.size()));
    for (const T& item : list) put(item);
  }
  void put_one(const std::string& name) { ByteWriter(bytes_).put_string(name); }
  void put_one(const sql::ExprPtr& expr) { put(expr ? naming_.name(*expr) : std::string()); }
  void put_one(sql::ColumnId column) { put(naming_.name(column)); }
  void put_one(std::optional<sql::ColumnId> column) { put(column ? naming_.name(*column) : std::string()); }
  void put_one(sql::SpoolId id) {
    std::vector<sql::SpoolId>& spools = naming_.spools_;
    if (std::ranges::count(spools, id) == 0) spools.push_back(id);
    put(std::ranges::find(spools, id) - spools.begin());
  }
  void put_one(const sql::SortKey& key) { put(key.column, key.descending, key.nulls_first); }
  void put_one(const sql::Join::Key& key) { put(key.left, key.right, key.nulls_equal); }
  void put_one(const sql::AggregateTerm::Order& order) { put(order.expr, order.descending, order.nulls_first); }
  void put_one(const sql::Definition& definition) {
    put(definition.expr);
    naming_.define(definition.column);
  }
  void put_one(const sql::AggregateTerm& term) {
    put(term.function, term.arguments, term.filter, term.distinct, term.order);
    naming_.define(term.column);
  }
  void put_one(const sql::Window::Term& term) {
    const sql::WindowFrame& frame = term.frame;
    put(term.function, term.arguments, term.filter, frame.unit, frame.start.edge, frame.start.value, frame.end.edge,
        frame.end.value, frame.exclusion);
    naming_.define(term.column);
  }

  Naming& naming_;
  std::string bytes_;
};

void Naming::define(sql::ColumnId column) { columns_[column] = "c" + std::to_string(defined_++); }

const std::string& Naming::name(sql::ColumnId column) {
  used_.add(column);
  return columns_.at(column);
}

std::string Naming::name(const sql::Expr& expr) {
  if (const auto* column = expr.as<sql::ColumnRef>()) return name(column->id);
  // Numbers go to the columns of the tree alone, so that naming an expression does not rename others.
  const uint32_t defined = defined_;
  Fields fields(*this, 'e');
  fields.put(static_cast<uint8_t>(expr.node.index()), expr.type.id, expr.type.modifier);
  if (const auto* constant = expr.as<sql::Constant>()) fields.put_value(expr.type, constant->value);
  if (const auto* let = expr.as<sql::Let>()) columns_[let->column] = name(*expr.arguments.front());
  std::visit(fields, expr.node);
  fields.put(expr.arguments);
  defined_ = defined;
  return fields.finish();
}

std::string Naming::name_tree(const sql::Operator& tree) {
  Fields fields(*this, 'o');
  fields.put(static_cast<uint8_t>(tree.node.index()), static_cast<uint32_t>(tree.inputs.size()));
  for (const sql::OperatorPtr& input : tree.inputs) fields.put(name_tree(*input));
  if (tree.as<sql::Scan>() != nullptr) scans_.push_back({&tree, false});
  std::visit(fields, tree.node);
  return fields.finish();
}

std::string Naming::name_joins(const sql::Operator& tree) {
  if (!is_linear_in(tree, 0)) {
    std::string whole = name_tree(tree);
    if (tree.as<sql::Scan>() != nullptr) scans_.back().is_linear = true;
    return whole;
  }
  std::string first = name_joins(*tree.inputs[0]);
  if (const auto* filter = tree.as<sql::Filter>()) {
    sql::append(conditions_, sql::terms_of(filter->condition));
    return first;
  }
  if (const auto* map = tree.as<sql::Map>()) {
    for (const auto& [column, value] : map->definitions) columns_[column] = name(*value);
    return first;
  }
  sql::Join join = *tree.as<sql::Join>();
  Fields fields(*this, 'j');
  fields.put(first, is_linear_in(tree, 1) ? name_joins(*tree.inputs[1]) : name_tree(*tree.inputs[1]));
  if (join.kind == sql::Join::Kind::Inner) sql::append(conditions_, sql::terms_of(std::exchange(join.condition, {})));
  fields(join);
  return fields.finish();
}

}  // namespace firn::engine::reuse
