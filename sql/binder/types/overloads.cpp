#include "sql/binder/types/overloads.hpp"

#include <algorithm>

#include "sql/binder/types/coercion.hpp"

namespace firn::sql::binding {
namespace {

using Types = std::span<const TypeId>;

bool is_polymorphic(TypeId type) {
  return type == TypeId::Any || type == TypeId::AnyElement || type == TypeId::AnyArray || type == TypeId::AnyEnum;
}

bool accepts(const Candidate& candidate, Types arguments, bool is_operator) {
  for (size_t i = 0; i < arguments.size(); ++i) {
    TypeId parameter = candidate.parameters[i];
    if (!is_polymorphic(parameter)) {
      if (!can_coerce(arguments[i], parameter, Coercion::Implicit)) return false;
    } else if (is_operator && parameter != TypeId::AnyArray && element_of(arguments[i]) != TypeId::Invalid) {
      return false;  // `text || anyelement` is not for arrays.
    }
  }
  return polymorphic_element(candidate.parameters, arguments).has_value();
}

// Keeps the candidates with the most typed arguments for which `scores(parameter, argument)` holds.
void keep_best(std::vector<Candidate>& candidates, Types arguments, bool (*scores)(TypeId, TypeId)) {
  auto score = [&](const Candidate& candidate) {
    size_t count = 0;
    for (size_t i = 0; i < arguments.size(); ++i) {
      count += arguments[i] != TypeId::Unknown && scores(candidate.parameters[i], arguments[i]);
    }
    return count;
  };
  size_t best = 0;
  for (const Candidate& candidate : candidates) best = std::max(best, score(candidate));
  std::erase_if(candidates, [&](const Candidate& candidate) { return score(candidate) < best; });
}

struct Guess {
  size_t position;
  char category;
  bool preferred;
};

// An untyped literal is a string if any candidate takes one there, or else of the one category that they all take.
std::optional<Guess> guess_category(const std::vector<Candidate>& candidates, size_t position) {
  auto category = [&](const Candidate& candidate) { return category_of(candidate.parameters[position]); };
  auto count = [&](char wanted) { return std::ranges::count(candidates, wanted, category); };
  char guess = count('S') > 0 ? 'S' : category(candidates[0]);
  if (guess != 'S' && count(guess) != std::ssize(candidates)) return std::nullopt;
  bool preferred = std::ranges::any_of(candidates, [&](const Candidate& candidate) {
    return category(candidate) == guess && is_preferred(candidate.parameters[position]);
  });
  return Guess{position, guess, preferred};
}

void keep_by_guessed_categories(std::vector<Candidate>& candidates, Types arguments) {
  std::vector<Guess> guesses;
  for (size_t i = 0; i < arguments.size(); ++i) {
    if (arguments[i] != TypeId::Unknown) continue;
    std::optional<Guess> guess = guess_category(candidates, i);
    if (!guess) return;
    guesses.push_back(*guess);
  }
  auto contradicts = [&](const Candidate& candidate) {
    return std::ranges::any_of(guesses, [&](const Guess& guess) {
      TypeId parameter = candidate.parameters[guess.position];
      return category_of(parameter) != guess.category || (guess.preferred && !is_preferred(parameter));
    });
  };
  if (!std::ranges::all_of(candidates, contradicts)) std::erase_if(candidates, contradicts);
}

// The arguments with Unknown replaced by the type that all the others have, if there is one.
std::vector<TypeId> assume_one_type(Types arguments) {
  TypeId known = TypeId::Unknown;
  for (TypeId type : arguments) {
    if (type == TypeId::Unknown) continue;
    if (known != TypeId::Unknown && known != type) return {arguments.begin(), arguments.end()};
    known = type;
  }
  return std::vector(arguments.size(), known);
}

// Keeps the candidates that pass, unless none does.
bool keep_if_any(std::vector<Candidate>& candidates, const auto& passes) {
  if (std::ranges::none_of(candidates, passes)) return false;
  std::erase_if(candidates, [&](const Candidate& candidate) { return !passes(candidate); });
  return true;
}

}  // namespace

std::optional<TypeId> polymorphic_element(Types parameters, Types arguments) {
  std::vector<TypeId> elements;
  for (size_t i = 0; i < arguments.size(); ++i) {
    if (arguments[i] == TypeId::Unknown) continue;
    if (parameters[i] == TypeId::AnyElement || parameters[i] == TypeId::AnyEnum) elements.push_back(arguments[i]);
    if (parameters[i] == TypeId::AnyArray) elements.push_back(element_of(arguments[i]));
  }
  if (std::ranges::count(parameters, TypeId::AnyEnum) > 0 && (elements.empty() || !is_enum(elements[0]))) return {};
  if (elements.empty()) return TypeId::Unknown;
  std::optional<TypeId> common = find_common_type(elements);
  // There are no arrays of arrays.
  if (common && element_of(*common) != TypeId::Invalid && std::ranges::count(parameters, TypeId::AnyArray) > 0)
    return {};
  auto fits = [&](TypeId type) { return type != TypeId::Invalid && can_coerce(type, *common, Coercion::Implicit); };
  return common && std::ranges::all_of(elements, fits) ? common : std::nullopt;
}

void choose_overload(std::vector<Candidate>& candidates, Types arguments, bool is_operator) {
  std::vector<TypeId> assumed = assume_one_type(arguments);
  Types exact = is_operator ? Types(assumed) : arguments;
  if (keep_if_any(candidates, [&](const Candidate& one) { return std::ranges::equal(one.parameters, exact); })) return;

  std::erase_if(candidates, [&](const Candidate& one) { return !accepts(one, arguments, is_operator); });
  if (candidates.size() <= 1) return;
  keep_best(candidates, arguments, [](TypeId parameter, TypeId argument) { return parameter == argument; });
  keep_best(candidates, arguments, [](TypeId parameter, TypeId argument) {
    return parameter == argument || (is_preferred(parameter) && category_of(parameter) == category_of(argument));
  });
  keep_by_guessed_categories(candidates, arguments);
  if (candidates.size() > 1) {
    keep_if_any(candidates, [&](const Candidate& one) { return accepts(one, assumed, is_operator); });
  }
}

}  // namespace firn::sql::binding
