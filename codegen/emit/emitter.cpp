#include "codegen/emit/emitter.hpp"

#include <algorithm>

#include "codegen/runtime/values.hpp"
#include "common/assert.hpp"

namespace firn::codegen {
namespace {

// Coarse on purpose, so that most literals in one place of a template give the same code.
std::optional<int32_t> digit_bound(int64_t coefficient) {
  if (coefficient > -1'000 && coefficient < 1'000) return 3;
  if (coefficient > -100'000'000 && coefficient < 100'000'000) return 8;
  return std::nullopt;
}

}  // namespace

Emitter::Emitter(const sql::ColumnTable& columns, Linker* linker, const TranslationOptions& options)
    : columns_(columns), linker_(linker), options_(options) {
  open_function();
}

std::unique_ptr<Program> Emitter::finish(std::vector<Type> result_types) {
  close_function();
  parts_.result_types = std::move(result_types);
  parts_.hot_from_start = options_.hot_from_start;
  return std::make_unique<Program>(std::move(parts_));
}

uint32_t Emitter::open_function() {
  parts_.module.functions.emplace_back();
  return functions_.emplace_back(static_cast<uint32_t>(parts_.module.functions.size() - 1)).number;
}

void Emitter::also_at_end_of_morsel(Builder::Emit body) {
  OpenFunction& function = functions_.back();
  if (!function.is_ending) b().in_prologue([&] { function.is_ending.emplace(b(), 0); });
  const Word is_ending = function.is_ending.value().peek();
  const auto [start, back] = function.epilogue.emplace_back(b().new_label(), b().new_label());
  const auto bindings = bindings_;
  b().place(start);
  body();
  b().jump_rarely_if(is_ending == static_cast<int64_t>(raw(start)), back);
  bindings_ = bindings;
}

void Emitter::close_function() {
  const OpenFunction& function = functions_.back();
  for (const auto& [start, back] : function.epilogue) {
    function.is_ending.value().set(static_cast<int64_t>(raw(start)));
    b().jump(start);
    b().place(back);
  }
  b().leave(0);
  b().place(functions_.back().exit);
  b().leave(1);
  parts_.module.functions[function_number()] = b().finish();
  functions_.pop_back();
}

SiteId Emitter::register_site(std::unique_ptr<Site> site, bool parallel) {
  site->shared = functions_.size() == 1;
  site->parallel = parallel;
  parts_.sites.push_back(std::move(site));
  return static_cast<SiteId>(parts_.sites.size() - 1);
}

void Emitter::fail_if(Word condition, const SqlError& error) {
  b().rarely(condition, [&] {
    auto [id, site] = add_site<ErrorSite>();
    site.diagnostic = error.diagnostic();
    call<&runtime::fail>(id);
    b().jump(failure_label());
  });
}

void Emitter::poll(Word rounds) {
  const Word left = b().load(frame(), offsetof(FrameHeader, until_poll)) - rounds;
  b().store(frame(), offsetof(FrameHeader, until_poll), left);
  b().rarely(left < 0, [&] { call<&runtime::poll>(); });
}

SqlValue Emitter::constant(Type type, const sql::Constant& constant, bool embedded) {
  if (constant.value.is_null) return SqlValue::null(type);
  const Datum datum = constant.value.datum;
  SqlValue value{type, datum.low, uses_high_word(type) ? datum.high : 0};
  const bool small = type.id == TypeId::Numeric && small_numeric::holds(datum);
  if (small) {
    value.scale = small_numeric::scale(datum);
    value.digits = digit_bound(datum.high);
  }
  const bool has_pointer = physical_of(type) == Physical::Varlen && !Text::of(datum).is_inline();
  if (!has_pointer && (embedded || variables_ != nullptr || type.id == TypeId::Bool)) return value;

  const size_t offset = parts_.constants.size() * sizeof(Datum);
  parts_.constants.push_back(datum);
  if (has_pointer) parts_.constant_bytes.push_back(constant.bytes);
  const Word table = b().load_fixed(frame(), offsetof(FrameHeader, constants));
  if (!small) value.low = b().load_fixed(table, offset + offsetof(Datum, low));
  if (uses_high_word(type)) value.high = b().load_fixed(table, offset + offsetof(Datum, high));
  return value;
}

SqlValue Emitter::parameter(uint32_t index, Type type) {
  return variables_ != nullptr ? (*variables_)[index].get() : load_value(b(), parameter_array(), index, type);
}

SqlValue Emitter::column(sql::ColumnId id) const {
  const auto binding = bindings_.find(id);
  if (binding == bindings_.end())
    throw SqlError(SqlState::InternalError, "the plan does not supply column {}", raw(id));
  const auto* value = std::get_if<SqlValue>(&binding->second);
  return value != nullptr ? *value : std::get<std::function<SqlValue()>>(binding->second)();
}

std::optional<uint32_t> Emitter::counter(const sql::Operator& op, Counter::Kind kind) {
  if (!options_.count_rows) return std::nullopt;
  std::vector<Counter>& counted = parts_.counted;
  if (counted.empty()) counted.push_back({nullptr, Counter::Kind::SpilledBytes});
  const size_t index = std::ranges::find(counted, Counter{&op, kind}) - counted.begin();
  if (index == counted.size()) counted.push_back({&op, kind});
  return index;
}

void Emitter::count_row(const sql::Operator& op) {
  const std::optional<uint32_t> number = counter(op, Counter::Kind::Rows);
  if (!number) return;
  const size_t index = *number;
  const Word counters = b().load_fixed(frame(), offsetof(FrameHeader, counters));
  b().store(counters, index * sizeof(uint64_t), b().load(counters, index * sizeof(uint64_t)) + 1);
}

void Emitter::nested(Builder::Emit body) {
  ++nesting_;
  body();
  --nesting_;
}

void Emitter::for_morsels(Word count, bool parallel, FunctionRef<void(Word, Word)> body) {
  if (!parallel) {
    nested([&] { body(0, count); });
    return;
  }
  FIRN_ASSERT(may_parallelize());
  const uint32_t function = open_function();
  nested([&] { body(b().argument(1), b().argument(1) + 1); });
  close_function();
  call<&runtime::run_pipeline>(function, count);
}

}  // namespace firn::codegen
