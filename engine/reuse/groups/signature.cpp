#include "engine/reuse/groups/signature.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"

namespace firn::engine::reuse {

bool Signature::Condition::holds_for(const Value& value) const {
  if (value.is_null) return false;
  const int order = compare(type, value.datum, PackedColumn(constant).read(0).datum);
  const bool outcomes[] = {order == 0, order != 0, order < 0, order <= 0, order > 0, order >= 0};
  return outcomes[raw(comparison)];
}

bool Signature::Condition::implies(const Condition& other) const {
  using enum Comparison;
  if (name == other.name) return true;
  if (subject.empty() || subject != other.subject || type != other.type) return false;
  const Value bound = PackedColumn(constant).read(0);
  if (comparison == Equal) return other.holds_for(bound);
  const auto direction = [](Comparison of) { return of == Less || of == LessEqual ? -1 : of > LessEqual ? 1 : 0; };
  return direction(comparison) != 0 && direction(comparison) == direction(other.comparison) && other.holds_for(bound);
}

Signature Signature::decode(std::string_view bytes) {
  ByteReader in(bytes);
  Signature signature{std::vector<std::string>(in.get<uint32_t>()), in.get<uint32_t>()};
  for (std::string& column : signature.columns) column = in.get_string();
  while (!in.at_end()) {
    signature.conditions.push_back({std::string(in.get_string()), std::string(in.get_string()), in.get<Comparison>(),
                                    in.get<TypeId>(), std::string(in.get_string())});
  }
  return signature;
}

std::string Signature::encode() const {
  std::string bytes;
  ByteWriter out(bytes);
  out.put(static_cast<uint32_t>(columns.size()));
  out.put(key_count);
  for (const std::string& column : columns) out.put_string(column);
  for (const Condition& condition : conditions) {
    out.put_string(condition.name);
    out.put_string(condition.subject);
    out.put(condition.comparison);
    out.put(condition.type);
    out.put_string(condition.constant);
  }
  return bytes;
}

std::optional<Derivation> Derivation::find(const Signature& wanted, const Signature& kept) {
  const auto column_named = [&](const std::string& name) -> size_t {
    return std::ranges::find(kept.columns, name) - kept.columns.begin();
  };
  Derivation derivation;
  for (const std::string& name : wanted.columns) {
    if (derivation.sources_.emplace_back(column_named(name)) == kept.columns.size()) return std::nullopt;
  }
  for (const Signature::Condition& condition : kept.conditions) {
    if (std::ranges::none_of(wanted.conditions, [&](const auto& own) { return own.implies(condition); }))
      return std::nullopt;
  }
  for (const Signature::Condition& condition : wanted.conditions) {
    if (std::ranges::any_of(kept.conditions, [&](const auto& applied) { return applied.implies(condition); })) continue;
    if (column_named(condition.subject) >= kept.key_count) return std::nullopt;
    derivation.tests_.push_back({column_named(condition.subject), &condition});
  }
  return derivation;
}

std::optional<std::string> Derivation::run(const KeptRows& rows, const GroupShape& wanted) const {
  GroupEditor editor(wanted, nullptr);
  std::vector<Value> group(sources_.size());
  for (const PackedRows* part : {&rows.bulk(), &rows.overlay()}) {
    for (size_t row = 0, end = part->size(); row < end; ++row) {
      const auto passes = [&](const Test& test) {
        return test.condition->holds_for(part->column(test.column).read(row));
      };
      if (rows.count_in(*part, row) == 0 || !std::ranges::all_of(tests_, passes)) continue;
      for (size_t i = 0; i < group.size(); ++i) group[i] = part->column(sources_[i]).read(row);
      if (!editor.absorb(group.data())) return std::nullopt;
    }
  }
  std::optional<GroupEditor::Packed> packed = editor.finish();
  return packed ? std::move(packed->bulk) : std::nullopt;
}

}  // namespace firn::engine::reuse
