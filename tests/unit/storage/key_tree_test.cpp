// A KeyTree has to behave like a std::set of (key, row), and stay small on the keys that tables really have.
#include "storage/index/key_tree.hpp"

#include <random>
#include <set>

#include <catch2/catch.hpp>

#include "common/error.hpp"

namespace firn::storage {
namespace {

using Entry = std::pair<std::string, uint64_t>;
using Model = std::set<Entry>;

std::string key_of(std::initializer_list<uint32_t> columns) {
  std::string key;
  for (uint32_t column : columns) {
    key += '\1';
    for (int shift = 24; shift >= 0; shift -= 8) key += static_cast<char>(column >> shift);
  }
  return key;
}

enum class Shape : uint8_t { Short, Composite, Repeated, SharedMiddle, Long };

std::string random_key(Shape shape, std::mt19937_64& random) {
  const auto letters = [&](size_t most) {
    std::string key(random() % (most + 1), '\0');
    for (char& byte : key) byte = "\0\1a\xff"[random() % 4];
    return key;
  };
  const auto below = [&](uint32_t end) { return static_cast<uint32_t>(random() % end); };
  switch (shape) {
    case Shape::Short:
      return letters(12);
    case Shape::Composite:
      return key_of({below(2), below(3), below(600), below(4)});
    case Shape::Repeated:
      return letters(1);
    case Shape::SharedMiddle:
      return letters(2) + std::string(20, 'x') + letters(30);
    case Shape::Long:
      return letters(2) + std::string(random() % 3 == 0 ? random() % 1990 : 1990, 'x') + letters(8);
  }
  return {};
}

bool is_at(const KeyTree::Cursor& cursor, const Model& model, Model::const_iterator expected) {
  if (expected == model.end() || !cursor.valid()) return expected == model.end() && !cursor.valid();
  std::string key;
  cursor.copy_key(key);
  return key == expected->first && cursor.row() == expected->second && cursor.has_key(key);
}

Model::const_iterator before(const Model& model, Model::const_iterator position) {
  return position == model.begin() ? model.end() : std::prev(position);
}

bool has_key(const Model& model, const std::string& key) {
  const auto found = model.lower_bound({key, 0});
  return found != model.end() && found->first == key;
}

void check_searches(const KeyTree& tree, const Model& model, const Entry& entry, std::mt19937_64& random) {
  const auto& [key, row] = entry;
  const auto found = model.lower_bound(entry);
  REQUIRE(is_at(tree.seek(key, row), model, found));
  REQUIRE(is_at(tree.seek_before(key, row), model, before(model, found)));

  const std::string prefix = key.substr(0, random() % (key.size() + 1));
  if (found == model.end()) return;
  for (const std::string& bound : {prefix, key, found->first + '\0', found->first + 'a'}) {
    REQUIRE((tree.seek(key, row).compare_prefix(bound) <=> 0) == (found->first.substr(0, bound.size()) <=> bound));
  }
}

void check_contents(const KeyTree& tree, const Model& model) {
  REQUIRE(tree.size() == model.size());
  bool same = true;
  KeyTree::Cursor forward = tree.first();
  KeyTree::Cursor backward = tree.seek_before(std::string(KeyTree::max_key_bytes + 1, '\xff'));
  for (auto first = model.begin(), last = model.end(); same && first != model.end(); ++first) {
    same = is_at(forward, model, first) && is_at(backward, model, --last);
    forward.next();
    backward.previous();
  }
  REQUIRE((same && !forward.valid() && !backward.valid()));
}

TEST_CASE("a key tree agrees with a set while it grows and shrinks") {
  const Shape shape = GENERATE(Shape::Short, Shape::Composite, Shape::Repeated, Shape::SharedMiddle, Shape::Long);
  const uint64_t seed = Catch::rngSeed();
  CAPTURE(shape, seed);
  std::mt19937_64 random(seed);
  KeyTree tree;
  Model model;
  for (uint64_t insert_percent : {85, 50, 10, 90, 0}) {
    for (int step = 0; step < 4000 || (insert_percent == 0 && !model.empty()); ++step) {
      Entry entry{random_key(shape, random), random() % (shape == Shape::Repeated ? 100'000 : 3)};
      if (step % 8 == 0) check_searches(tree, model, entry, random);
      const bool had_key = has_key(model, entry.first);
      if (random() % 100 >= insert_percent) {
        if (const auto near = model.lower_bound(entry); near != model.end() && step % 5 != 0) entry = *near;
        if (step % 7 == 0 && !model.empty()) entry = *model.begin();
        REQUIRE(tree.erase(entry.first, entry.second) == (model.erase(entry) == 1));
      } else {
        REQUIRE(tree.insert(entry.first, entry.second) == had_key);
        model.insert(entry);
      }
    }
    check_contents(tree, model);
  }
  CHECK(tree.memory_bytes() == 0);
}

TEST_CASE("interleaved runs of rising keys leave the nodes full") {
  KeyTree tree;
  Model model;
  for (uint32_t order = 0; order < 1200; ++order) {
    for (uint32_t district = 0; district < 10; ++district) {
      for (uint32_t line = 0; line < 10; ++line) {
        const auto& [key, row] = *model.emplace(key_of({1, district, order, line}), model.size()).first;
        tree.insert(key, row);
      }
    }
  }
  check_contents(tree, model);
  CHECK(tree.memory_bytes() / tree.size() < 24);
}

TEST_CASE("a queue gives its nodes back") {
  KeyTree tree;
  for (uint32_t i = 0; i < 20'000; ++i) {
    tree.insert(key_of({i}), i);
    if (i >= 100) tree.erase(key_of({i - 100}), i - 100);
  }
  CHECK(tree.first().row() == 19'900);
  CHECK(tree.memory_bytes() < 20'000);
}

TEST_CASE("falling keys of the greatest length keep the tree shallow") {
  KeyTree tree;
  for (uint32_t i = 3000; i > 0; --i) {
    tree.insert(key_of({i / 3}) + std::string(KeyTree::max_key_bytes - 10, 'x') + key_of({i}), i);
  }
  CHECK(tree.first().row() == 1);
  CHECK(tree.memory_bytes() / tree.size() < 6 * KeyTree::max_key_bytes);
}

TEST_CASE("loading sorts and reports repeats, and a key that is too long changes nothing") {
  std::vector<KeyTree::Entry> entries = {{"b", 2}, {"a", 7}, {"c", 1}};
  KeyTree tree;
  CHECK_FALSE(tree.load(entries));
  const uint64_t changes = tree.change_count();
  const std::string too_long(KeyTree::max_key_bytes + 1, 'b');
  CHECK_THROWS_AS(tree.insert(too_long, 1), SqlError);
  CHECK(tree.seek(too_long).has_key("c"));
  CHECK(tree.change_count() == changes);
  entries = {{"a", 3}};
  CHECK(tree.load(entries));
  CHECK(tree.change_count() > changes);
  check_contents(tree, {{"a", 3}, {"a", 7}, {"b", 2}, {"c", 1}});
}

}  // namespace
}  // namespace firn::storage
