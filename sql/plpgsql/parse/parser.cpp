#include "sql/plpgsql/parse/parser.hpp"

#include <algorithm>
#include <charconv>

#include "sql/plpgsql/parse/parse_cursors.hpp"
#include "sql/plpgsql/parse/parse_simple.hpp"

namespace firn::sql::plpgsql {

namespace {

// Every later stage recurses over the steps, with expressions on top.
constexpr int max_statement_depth = 100;

class Parser {
 public:
  explicit Parser(std::string_view text) : in_(text) {}

  Body body() && {
    while (in_.accept("#")) compiler_option();
    if (!in_.at_any({"<<", "declare", "begin"})) in_.fail();
    body_.block = compound();
    if (!std::holds_alternative<Block>(body_.block.node)) in_.fail();
    in_.accept(";");
    if (in_.peek().kind != Lexeme::Kind::End) in_.fail();
    return std::move(body_);
  }

 private:
  void compiler_option() {
    if (in_.accept("print_strict_params") || in_.accept("option")) {
      in_.name();  // Both only add detail to messages.
      return;
    }
    in_.expect("variable_conflict");
    if (in_.accept("use_variable")) {
      body_.conflict = NameConflict::UseVariable;
    } else if (in_.accept("use_column")) {
      body_.conflict = NameConflict::UseColumn;
    } else {
      in_.expect("error");
    }
  }

  Statements statements() {
    if (++depth_ > max_statement_depth) {
      throw SqlError(SqlState::StatementTooComplex, "statements are nested more than {} deep", max_statement_depth);
    }
    Statements list;
    while (!in_.at_any({"end", "else", "elsif", "elseif", "when", "exception"})) {
      if (!in_.accept("null")) list.push_back(statement());
      in_.expect(";");
    }
    --depth_;
    return list;
  }

  Statement statement() {
    if (at_assignment(in_)) return {parse_assignment(in_)};
    if (in_.at_any({"<<", "declare", "begin", "loop", "while", "for", "foreach"})) return compound();
    if (in_.accept("if")) return {if_statement()};
    if (in_.accept("case")) return {case_statement()};
    if (in_.at_any({"exit", "continue"})) return {exit_statement()};
    if (in_.accept("return")) return parse_return(in_);
    if (in_.accept("raise")) return {parse_raise(in_)};
    if (in_.accept("assert")) return {parse_assert(in_)};
    if (in_.accept("perform")) return {RunSql{.statement = in_.expression_until({}), .perform = true}};
    if (in_.accept("get")) {
      body_.reads_row_count |= !in_.at("stacked");
      return {parse_get_diagnostics(in_)};
    }
    if (in_.at_any({"commit", "rollback"})) return {end_transaction()};
    if (in_.accept("execute")) return {parse_execute(in_)};
    if (in_.accept("open")) return {parse_open(in_)};
    if (in_.at_any({"fetch", "move"})) return {parse_fetch(in_)};
    if (in_.accept("close")) return {CloseCursor{in_.path()}};
    return {parse_sql(in_)};
  }

  // A block or loop, which may have a label at both ends.
  Statement compound() {
    std::string label;
    if (in_.accept("<<")) {
      label = in_.name();
      in_.expect(">>");
    }
    Statement statement = in_.at_any({"declare", "begin"}) ? Statement{block()} : loop();
    if (in_.peek().is_name()) {
      const std::string end_label = in_.name();
      if (end_label != label) {
        throw SqlError(SqlState::SyntaxError, "end label \"{}\" differs from the label at the start", end_label);
      }
    }
    statement.label = std::move(label);
    return statement;
  }

  Block block() {
    Block block;
    while (!in_.accept("begin")) {
      if (in_.accept("declare")) continue;
      block.declarations.push_back(parse_declaration(in_));
      in_.expect(";");
    }
    block.body = statements();
    if (in_.accept("exception")) {
      do {
        handler(block);
      } while (in_.at("when"));
    }
    in_.expect("end");
    return block;
  }

  void handler(Block& block) {
    in_.expect("when");
    std::vector<SqlState> states;
    bool others = false;
    do {
      std::string spelling;
      if (in_.accept("others")) {
        others = true;
      } else {
        states.push_back(parse_condition(in_, spelling));
      }
    } while (in_.accept("or"));
    in_.expect("then");
    if (others) states.clear();
    block.handlers.push_back({std::move(states), statements()});
  }

  Conditional::Branch branch() {
    Expression test = in_.expression_until({"then"});
    in_.expect("then");
    return {std::move(test), statements()};
  }

  Conditional if_statement() {
    Conditional conditional;
    do {
      conditional.branches.push_back(branch());
    } while (in_.accept("elsif") || in_.accept("elseif"));
    conditional.otherwise = in_.accept("else") ? statements() : Statements{};
    in_.expect("end");
    in_.expect("if");
    return conditional;
  }

  Conditional case_statement() {
    Conditional conditional;
    if (!in_.at("when")) conditional.operand = in_.expression_until({"when"});
    in_.expect("when");
    do {
      conditional.branches.push_back(branch());
    } while (in_.accept("when"));
    if (in_.accept("else")) conditional.otherwise = statements();
    in_.expect("end");
    in_.expect("case");
    return conditional;
  }

  Statement loop() {
    if (in_.accept("for")) return for_loop();
    if (in_.accept("foreach")) return {foreach_loop()};
    Loop loop;
    if (in_.accept("while")) loop.condition = in_.expression_until({"loop"});
    loop.body = loop_body();
    return {std::move(loop)};
  }

  Statements loop_body() {
    in_.expect("loop");
    Statements body = statements();
    in_.expect("end");
    in_.expect("loop");
    return body;
  }

  Statement for_loop() {
    std::vector<Path> targets = in_.paths();
    in_.expect("in");
    if (in_.at("execute")) return {ForQuery{std::move(targets), parse_query(in_), loop_body()}};
    const bool is_range = in_.peek(in_.distance_to({"..", "loop"})).is("..");
    const bool is_cursor = in_.peek().is_name() && in_.peek().kind != Lexeme::Kind::ReservedWord &&
                           !in_.at_any({"values", "explain", "show"}) &&
                           (in_.peek(1).is("loop") || in_.peek(1).is("("));
    if (!is_range && !is_cursor) return {ForQuery{std::move(targets), in_.statement_until({"loop"}), loop_body()}};
    if (targets.size() != 1 || targets[0].size() != 1) {
      throw SqlError(SqlState::SyntaxError, "this FOR loop must have exactly one target variable");
    }
    return is_range ? Statement{range_loop(targets[0][0])} : Statement{cursor_loop(targets[0][0])};
  }

  ForRange range_loop(std::string counter) {
    ForRange loop{std::move(counter), in_.accept("reverse"), in_.expression_until({".."})};
    in_.expect("..");
    loop.last = in_.expression_until({"by", "loop"});
    if (in_.accept("by")) loop.step = in_.expression_until({"loop"});
    loop.body = loop_body();
    return loop;
  }

  ForCursor cursor_loop(std::string record) {
    ForCursor loop{std::move(record), in_.name(), parse_cursor_arguments(in_)};
    const size_t start = in_.position();
    loop.body = loop_body();
    loop.body_names_cursor = in_.has_passed_name({"of", "fetch", "move", "from", "in"}, loop.cursor, start);
    return loop;
  }

  ForEach foreach_loop() {
    ForEach loop{in_.paths()};
    if (in_.accept("slice")) {
      const std::string_view digits = in_.peek().text;
      if (std::from_chars(digits.begin(), digits.end(), loop.slice).ptr != digits.end()) in_.fail();
      in_.take(1);
    }
    in_.expect("in");
    in_.expect("array");
    loop.array = in_.expression_until({"loop"});
    loop.body = loop_body();
    return loop;
  }

  Exit exit_statement() {
    Exit exit{.next_round = in_.name() == "continue"};
    if (!in_.at_any({";", "when"})) exit.label = in_.name();
    if (in_.accept("when")) exit.condition = in_.expression_until({});
    return exit;
  }

  EndTransaction end_transaction() {
    EndTransaction end{in_.name() == "commit"};
    if (in_.accept("and")) {
      end.chain = !in_.accept("no");
      in_.expect("chain");
    }
    return end;
  }

  TokenCursor in_;
  Body body_;
  int depth_ = 0;
};

}  // namespace

Body parse_body(std::string_view text) { return Parser(text).body(); }

}  // namespace firn::sql::plpgsql
