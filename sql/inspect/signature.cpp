#include "sql/inspect/signature.hpp"

#include <cstdlib>

#include "sql/catalog/routine_types.hpp"
#include "sql/functions/strings/quoting.hpp"

namespace firn::sql {
namespace {

void read_hints(Signature& signature, std::span<const std::string> hints) {
  signature.cost = 100;
  for (const std::string& hint : hints) {
    const char* value = hint.c_str() + hint.find('=') + 1;
    if (hint.starts_with("cost=")) signature.cost = std::strtod(value, nullptr);
    if (hint.starts_with("rows=")) signature.rows = std::strtod(value, nullptr);
    if (hint.starts_with("parallel=")) signature.parallel = *value;
    signature.leakproof |= hint == "leakproof=true";
  }
}

}  // namespace

Signature signature_of(const RoutineDef& routine) {
  Signature signature{.kind = routine.is_procedure ? 'p' : 'f', .returns_set = routine.returns_set};
  read_hints(signature, routine.hints);
  Signature::Parameter* last_input = nullptr;
  signature.parameters.reserve(routine.parameters.size());
  for (const RoutineDef::Parameter& parameter : routine.parameters) {
    signature.parameters.push_back({parameter.name, parameter.type.declared_id(),
                                    (routine.returns_table ? "itb" : "iob")[raw(parameter.mode)],
                                    parameter.default_sql});
    if (signature.parameters.back().is_input()) last_input = &signature.parameters.back();
  }
  if (routine.variadic && last_input != nullptr) last_input->mode = 'v';
  if (!routine.outputs.empty() || routine.returned_relation != ObjectId::None) {
    signature.result = routine.is_procedure ? TypeId::Record : result_type(routine).declared_id();
  }
  return signature;
}

Signature signature_of(const Function* function) {
  if (function == nullptr) return {};
  Signature signature{.kind = "ffaw"[raw(function->kind)],
                      .result = function->result,
                      .returns_set = function->kind == Function::Kind::SetReturning};
  const size_t required = function->parameters.size() - function->defaults.size();
  for (size_t i = 0; i < function->parameters.size(); ++i) {
    signature.parameters.push_back({std::string(function->parameter_names.empty() ? "" : function->parameter_names[i]),
                                    function->parameters[i], 'i',
                                    i < required ? "" : quote_literal(function->defaults[i - required])});
  }
  if (function->variadic) signature.parameters.back().mode = 'v';
  for (const Function::Output& output : function->outputs) {
    signature.parameters.push_back({std::string(output.name), output.type, 'o'});
  }
  return signature;
}

}  // namespace firn::sql
