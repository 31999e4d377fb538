// The state of translating one program: the function being built, the sites, and the value that each column has at the
// point where code is being emitted.
#pragma once

#include <deque>
#include <functional>
#include <unordered_map>
#include <variant>

#include "codegen/emit/native.hpp"
#include "codegen/emit/sql_value.hpp"
#include "codegen/program.hpp"
#include "codegen/translate.hpp"
#include "common/error.hpp"

namespace firn::codegen {

struct IndexSite;
struct ScanSite;
struct SpoolSource;

class Emitter {
 public:
  Emitter(const sql::ColumnTable& columns, Linker* linker, const TranslationOptions& options);
  std::unique_ptr<Program> finish(std::vector<Type> result_types);

  Builder& b() { return functions_.back().builder; }
  Linker& linker() { return *linker_; }
  Type type(sql::ColumnId id) const { return columns_.type(id); }

  // Calls a function of the runtime, adding the frame if it takes one. If it throws, the code goes to the failure
  // label.
  template <auto Function, class... Args>
  Word call(const Args&... args) {
    using Callee = Native<Function>;
    static_assert(sizeof...(Args) + Callee::takes_frame == Callee::argument_count);
    const auto target = std::bit_cast<uint64_t>(&Callee::entry);
    const Word result =
        Callee::takes_frame ? b().call(target, {frame(), to_word(args)...}) : b().call(target, {to_word(args)...});
    if (Callee::may_fail) b().jump_rarely_if(result == native_failure, failure_label());
    return result;
  }
  Label& failure_label() { return functions_.back().failure; }
  void fail_if(Word condition, const SqlError& error);
  // For the body of a loop that calls nothing that would check for interrupts.
  void poll(Word rounds = 1);

  template <class T>
  struct NewSite {
    SiteId id;
    T& site;
  };
  template <class T>
  NewSite<T> add_site(bool parallel = false) {
    auto site = std::make_unique<T>();
    T& added = *site;
    return {register_site(std::move(site), parallel), added};
  }

  // Unless `embedded`, the code reads the value from the program's table and so does not depend on it.
  SqlValue constant(Type type, const sql::Constant& constant, bool embedded = false);
  SqlValue parameter(uint32_t index, Type type);
  // In a routine, parameters are its variables.
  void use_variables(const std::vector<SqlVar>& variables) { variables_ = &variables; }
  bool in_routine() const { return variables_ != nullptr; }
  Word parameter_array() { return b().load_fixed(frame(), offsetof(FrameHeader, parameters)); }

  void bind(sql::ColumnId id, const SqlValue& value) { bindings_.insert_or_assign(id, value); }
  // `fetch` emits its code at each use of the column.
  void bind_on_demand(sql::ColumnId id, std::function<SqlValue()> fetch) {
    bindings_.insert_or_assign(id, std::move(fetch));
  }
  SqlValue column(sql::ColumnId id) const;
  void count_row(const sql::Operator& op);
  // Nothing unless rows are counted. New ones get consecutive numbers.
  std::optional<uint32_t> counter(const sql::Operator& op, Counter::Kind kind);

  bool probes_early() const { return options_.probe_early; }
  // Whether a pipeline that starts here can run on several workers: not inside the loop of another.
  bool may_parallelize() const { return options_.parallel && nesting_ == 0; }
  void nested(Builder::Emit body);
  // Emits `body` for the morsels from `first` below `end`. If `parallel`, it becomes a function of its own, in which no
  // Word of the caller exists.
  void for_morsels(Word count, bool parallel, FunctionRef<void(Word first, Word end)> body);
  // Emits code that runs here and once more when this pipeline's function ends, before any that it emits in the same
  // way. Columns that it binds have their old values afterwards.
  void also_at_end_of_morsel(Builder::Emit body);
  // Tells functions apart, for PerFunction.
  uint32_t function_number() const { return functions_.back().number; }

  // What operators tell others, further down or up in the plan.
  uint32_t row_action_count = 0;
  const Var* statement_runs = nullptr;                // How often the statement at hand has started; null outside one.
  std::unordered_map<ObjectId, SiteId> changed_rows;  // Of the tables that several parts of the statement change.
  std::unordered_map<sql::SpoolId, SpoolSource*> spools;
  std::unordered_multimap<const sql::Operator*, std::function<void(ScanSite&)>> scan_extensions;
  std::unordered_map<const sql::Scan*, NewSite<IndexSite>> lookup_sites;

 private:
  struct OpenFunction {
    explicit OpenFunction(uint32_t number) : number(number), failure(builder.new_label()), exit(failure) {}
    uint32_t number;
    Builder builder;
    Label failure;
    Label exit;
    std::vector<std::pair<Label, Label>> epilogue;  // Where each piece starts, and where it returns to.
    std::optional<Var> is_ending;                   // The start of the piece that is running for the last time.
  };

  template <class T>
  static Word to_word(const T& value) {
    if constexpr (std::is_enum_v<T>) {
      return static_cast<int64_t>(value);
    } else if constexpr (std::is_pointer_v<T>) {
      return std::bit_cast<int64_t>(value);
    } else {
      return value;
    }
  }

  Word frame() { return b().argument(0); }
  SiteId register_site(std::unique_ptr<Site> site, bool parallel);
  uint32_t open_function();
  void close_function();

  const sql::ColumnTable& columns_;
  Linker* linker_;
  TranslationOptions options_;
  Program::Parts parts_;
  std::deque<OpenFunction> functions_;
  std::unordered_map<sql::ColumnId, std::variant<SqlValue, std::function<SqlValue()>>> bindings_;
  const std::vector<SqlVar>* variables_ = nullptr;
  uint32_t nesting_ = 0;
};

// Words that an operator computes before its input's loop starts, such as the address of a hash table. If that loop is
// a function of its own, they are computed again at its start.
template <class T>
class PerFunction {
 public:
  PerFunction(Emitter& e, std::function<T()> compute) : e_(e), compute_(std::move(compute)) {
    values_.emplace_back(e.function_number(), compute_());
  }

  T get() {
    for (const auto& [number, value] : values_) {
      if (number == e_.function_number()) return value;
    }
    e_.b().in_prologue([&] { values_.emplace_back(e_.function_number(), compute_()); });
    return values_.back().second;
  }

 private:
  Emitter& e_;
  std::function<T()> compute_;
  std::vector<std::pair<uint32_t, T>> values_;
};

}  // namespace firn::codegen
