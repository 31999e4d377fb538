#include "sql/inspect/signature.hpp"

#include "sql/catalog/defined_types.hpp"
#include "sql/functions/strings/quoting.hpp"

namespace firn::sql {

Signature signature_of(const Catalog& catalog, const RoutineDef& routine) {
  Signature signature{.kind = routine.is_procedure ? 'p' : 'f', .returns_set = routine.returns_set};
  Signature::Parameter* last_input = nullptr;
  signature.parameters.reserve(routine.parameters.size());
  for (const RoutineDef::Parameter& parameter : routine.parameters) {
    signature.parameters.push_back(
        {parameter.name, parameter.type.declared_id(), "iob"[raw(parameter.mode)], parameter.default_sql});
    if (signature.parameters.back().is_input()) last_input = &signature.parameters.back();
  }
  if (routine.variadic && last_input != nullptr) last_input->mode = 'v';
  if (const CatalogObject* relation = catalog.find(routine.returned_relation)) {
    signature.result = type_id_of(*relation);
  } else if (!routine.outputs.empty()) {
    const bool is_record = routine.is_procedure || routine.outputs.size() > 1;
    signature.result = is_record ? TypeId::Record : routine.outputs[0].type.declared_id();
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
