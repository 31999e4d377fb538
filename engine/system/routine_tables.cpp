// The catalogs of routines, operators and languages.
#include <algorithm>

#include "common/types/type_info.hpp"
#include "engine/session/session_state.hpp"
#include "engine/system/cells.hpp"
#include "sql/inspect/built_ins.hpp"
#include "sql/inspect/relations.hpp"
#include "sql/inspect/signature.hpp"
#include "sql/inspect/system_oids.hpp"

namespace firn::engine {
namespace {

void add_routine_row(const SessionState& session, SystemRows& rows, const sql::RoutineDef& routine,
                     const sql::Signature& signature, ObjectId language) {
  std::vector<TypeId> inputs;
  std::vector<TypeId> types;
  std::vector<char> modes;
  std::vector<std::string> names;
  std::vector<sql::TreeItem> defaults;
  TypeId variadic = TypeId::Invalid;
  for (const sql::Signature::Parameter& parameter : signature.parameters) {
    if (parameter.is_input()) inputs.push_back(parameter.type);
    types.push_back(parameter.type);
    modes.push_back(parameter.mode);
    names.push_back(parameter.name);
    if (!parameter.default_sql.empty()) defaults.push_back({parameter.default_sql, parameter.type});
    if (parameter.mode != 'v') continue;
    variadic =
        type_info(parameter.type).element != TypeId::Invalid ? type_info(parameter.type).element : parameter.type;
  }
  const bool only_inputs = std::ranges::count(modes, 'i') == std::ssize(modes);
  if (std::ranges::count(names, "") == std::ssize(names)) names.clear();
  rows.add({routine.id,
            routine.name,
            routine.schema,
            routine.access.owner,
            language,
            signature.cost,
            signature.returns_set ? signature.rows : 0,
            variadic,
            signature.kind,
            routine.security_definer,
            signature.leakproof,
            routine.strict,
            signature.returns_set,
            "isv"[raw(routine.volatility)],
            signature.parallel,
            inputs.size(),
            defaults.size(),
            signature.result,
            inputs,
            only_inputs ? Cell(std::nullopt) : types,
            only_inputs ? Cell(std::nullopt) : modes,
            null_if_empty(names),
            null_if_empty(sql::make_node_tree(defaults)),
            routine.body,
            null_if_empty(routine.settings),
            acl_cell(session, routine.access)});
}

void read_routines(SessionState& session, SystemRows& rows) {
  for (const sql::BuiltIn& built_in : sql::built_ins()) {
    const sql::Function* function = built_in.function;
    const sql::RoutineDef shown{.id = built_in.id,
                                .schema = sql::system_schema,
                                .name = built_in.name,
                                .strict = function == nullptr || function->strict,
                                .volatility = function != nullptr ? function->volatility : sql::Volatility::Stable,
                                .body = built_in.name};
    add_routine_row(session, rows, shown, sql::signature_of(function), sql::system_oid::internal_language);
  }
  const sql::Catalog& catalog = session.catalog->catalog;
  for (const auto& [id, object] : catalog.objects()) {
    const auto* routine = std::get_if<sql::RoutineRef>(&object);
    if (routine == nullptr) continue;
    const bool is_sql = (*routine)->language == sql::RoutineDef::Language::Sql;
    add_routine_row(session, rows, **routine, sql::signature_of(**routine),
                    is_sql ? sql::system_oid::sql_language : sql::system_oid::plpgsql_language);
  }
}

// The comparisons exist for every ordered type. No operator has a function of its own in pg_proc.
void read_operators(SessionState&, SystemRows& rows) {
  uint32_t oid = 1000;
  for (const TypeInfo& type : all_types()) {
    if (!type.ordered || type.element != TypeId::Invalid || type.id == TypeId::Unknown) continue;
    for (const std::string_view symbol : {"=", "<>", "<", "<=", ">", ">="}) {
      rows.add({oid++, symbol, 'b', symbol == "=", symbol == "=", type.id, type.id, TypeId::Bool});
    }
  }
  for (const sql::Function* function : sql::all_functions()) {
    if (!sql::is_operator(*function)) continue;
    const bool is_prefix = function->parameters.size() == 1;
    rows.add({oid++, function->name, is_prefix ? 'l' : 'b', false, false,
              is_prefix ? TypeId::Invalid : function->parameters[0], function->parameters.back(), function->result});
  }
}

void read_languages(SessionState&, SystemRows& rows) {
  rows.add({sql::system_oid::internal_language, "internal", false, false});
  rows.add({sql::system_oid::sql_language, "sql", false, true});
  rows.add({sql::system_oid::plpgsql_language, "plpgsql", true, true});
}

}  // namespace

void add_routine_tables(SystemViews& views) {
  views.table("pg_proc", 1255, R"(
      oid oid, proname name, pronamespace oid, proowner oid, prolang oid, procost float4, prorows float4,
      provariadic oid, prosupport regproc=0, prokind char, prosecdef bool, proleakproof bool, proisstrict bool,
      proretset bool, provolatile char, proparallel char, pronargs int2, pronargdefaults int2, prorettype oid,
      proargtypes oidvector, proallargtypes _oid, proargmodes _char, proargnames _text, proargdefaults pg_node_tree,
      protrftypes _oid=NULL, prosrc text, probin text=NULL, prosqlbody pg_node_tree=NULL, proconfig _text,
      proacl _aclitem)",
              read_routines);
  views.table("pg_operator", 2617, R"(
      oid oid, oprname name, oprnamespace oid=11, oprowner oid=10, oprkind char, oprcanmerge bool, oprcanhash bool,
      oprleft oid, oprright oid, oprresult oid, oprcom oid=0, oprnegate oid=0, oprcode regproc=0, oprrest regproc=0,
      oprjoin regproc=0)",
              read_operators);
  views.table("pg_language", 2612, R"(
      oid oid, lanname name, lanowner oid=10, lanispl bool, lanpltrusted bool, lanplcallfoid oid=0, laninline oid=0,
      lanvalidator oid=0, lanacl _aclitem=NULL)",
              read_languages);
}

}  // namespace firn::engine
