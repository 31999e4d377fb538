// The names that a routine declares, in nested scopes, and the variables behind them.
//
// A record is one variable per field. One declared as `record` takes its fields from the assignment that comes before
// the use in the text. Where control flow makes that the wrong one, because assignments of different shapes meet, the
// routine has to bind late. There such a record is one variable, whose value describes itself.
#pragma once

#include <deque>
#include <map>

#include "sql/binder/binder.hpp"
#include "sql/plan/late_statement.hpp"
#include "sql/plpgsql/parse/syntax.hpp"

namespace firn::sql::plpgsql {

// An error that fails the whole routine, and so CREATE FUNCTION. Any other fails only its statement, when reached.
class DefinitionError : public SqlError {
 public:
  using SqlError::SqlError;
};

// Thrown while a routine is lowered early: it has to start again with Binding::Late.
struct BindLate {};

struct Record;

struct Scalar {
  std::string name;
  VariableIndex index;
  bool constant = false;
  bool not_null = false;
  bool boxed = false;  // Its type is known only at run time, so it holds a record with the value as the only field.
  Record* owner = nullptr;
  const CursorDeclaration* cursor = nullptr;  // Of a bound cursor.
};

struct Record {
  // Whether its fields are known only at run time.
  bool is_dynamic() const { return value && !fields; }

  std::string name;
  Type type{TypeId::Record};
  bool fixed = false;  // Declared with a row type.
  bool constant = false;
  std::optional<std::vector<Scalar>> fields;
  std::optional<VariableIndex> value;  // The row as a whole. Without it, that is made from the fields
  VariableIndex present = 0;           // if this is TRUE, and is NULL otherwise.

  // The rest tells whether `fields` is certain. Times are those of Variables' clock.
  struct Read {
    uint32_t assigned_at;
    uint32_t read_at;
  };
  bool has_changed_shape = false;
  uint32_t assigned_at = 0;
  uint32_t assigned_in = 0;  // When the scope of that assignment began.
  std::vector<Read> reads;
};

using Entry = std::variant<Scalar, Record*>;

class Variables final : public VariableResolver {
 public:
  // Lives as long as a block, branch or loop is being lowered.
  class Scope {
   public:
    explicit Scope(Variables& variables, std::string label = {}, bool is_loop = false);
    Scope(const Scope&) = delete;
    ~Scope() { variables_.frames_.pop_back(); }

   private:
    Variables& variables_;
  };

  // `binder` makes the value of a record that has only fields.
  Variables(std::vector<Type>& types, Binding binding, Binder* binder)
      : types_(types), binding_(binding), binder_(binder) {}

  bool is_late() const { return binding_ == Binding::Late; }
  void require_late() const;
  // A scope that never ends.
  void enter(std::string label, bool is_loop = false);

  // A variable without a name.
  VariableIndex add(Type type);
  Type type(VariableIndex index) const { return types_[index]; }
  ExprPtr read(VariableIndex index) const { return make_expr(Parameter{index}, type(index)); }

  void declare(const std::string& name, Entry entry);
  Scalar declare_scalar(const std::string& name, Type type);
  // Of a composite type if `attributes` is given. It has no name in any scope yet.
  Record& add_record(const std::string& name, Type type = {TypeId::Record},
                     const std::vector<ColumnDef>* attributes = nullptr);
  void declare(TransitionTable table) { tables_.push_back(std::move(table)); }
  // Notes an assignment of a row with these columns, and returns the fields that take them.
  const std::vector<Scalar>& assign_row(Record& record, std::span<const OutputColumn> columns);
  const std::vector<Scalar>& fields_of(Record& record);

  // A field of a record is found as a Scalar.
  std::optional<Entry> find(std::span<const std::string_view> names);
  std::optional<Entry> find(const Path& path) { return find(Names(path.begin(), path.end())); }
  bool in_loop() const;
  const std::vector<TransitionTable>& tables() const { return tables_; }
  ExprPtr value_of(const Entry& entry);
  // Describes the variables that the statement's text may name, and returns their values.
  std::vector<ExprPtr> capture(LateStatement& statement);
  void set_conflict(NameConflict conflict) { conflict_ = conflict; }

  ExprPtr variable(std::span<const std::string_view> names) override;
  std::optional<std::vector<NamedExpr>> fields(std::span<const std::string_view> names) override;
  ExprPtr parameter(int32_t number) override;
  const TransitionTable* relation(std::string_view name) const override;
  NameConflict conflict() const override { return conflict_; }

 private:
  struct Frame {
    std::string label;
    bool is_loop;
    uint32_t began_at;
    std::map<std::string, Entry, std::less<>> names;
  };

  std::optional<Entry> find_in(const Frame& frame, std::span<const std::string_view> names);
  bool shape_is_certain(const Record& record) const;
  void check_no_loop_relies_on_shape(const Record& record) const;

  std::vector<Type>& types_;
  Binding binding_;
  Binder* binder_;
  std::vector<TransitionTable> tables_;
  std::vector<Frame> frames_;
  std::deque<Record> records_;
  uint32_t clock_ = 0;
  NameConflict conflict_ = NameConflict::Error;
};

}  // namespace firn::sql::plpgsql
