// Parsing and lowering a PL/pgSQL body, as CREATE FUNCTION does.
#include "common/types/type_info.hpp"
#include "engine/settings/settings.hpp"
#include "sql/plpgsql/routine_body.hpp"
#include "tests/libfuzzer/target.hpp"

void firn::fuzzing::run(std::string_view input) {
  static const engine::Settings settings;
  static const sql::Catalog catalog = sql::Catalog::initial();
  static const std::string search_path[] = {"public"};
  check_utf8(input);
  const auto routine = std::make_shared<const sql::RoutineDef>(
      sql::RoutineDef{.name = "f",
                      .parameters = {{"a", {TypeId::Int4}}, {"b", {TypeId::Text}}},
                      .outputs = {{"f", {TypeId::Int4}}},
                      .returns_set = input.size() % 2 == 1,
                      .body = std::string(input)});
  sql::check_routine_body(routine, {catalog, {}, search_path, "fuzz", settings.format()});
}
