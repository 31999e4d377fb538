#include "engine/settings/settings.hpp"

#include <algorithm>
#include <functional>

#include "engine/settings/definitions.hpp"
#include "engine/settings/value_syntax.hpp"

namespace firn::engine {
namespace {

using setting::Scope;

constexpr std::string_view user_setting = "session_authorization";

bool has_flag(const SettingDefinition* definition, setting::Flag flag) {
  return definition != nullptr && (definition->flags & flag) != 0;
}

std::string role_text(std::string_view name, ObjectId id) {
  return id == ObjectId::None ? std::string(name) : fmt::format("{}{}{}", name, '\0', raw(id));
}

SqlError not_for_everyone(std::string_view name) {
  return {SqlState::InsufficientPrivilege, "permission denied to set parameter \"{}\"", name};
}

bool is_free_form(std::string_view name) {
  const size_t dot = name.find('.');
  return dot != std::string_view::npos && dot > 0 && !name.ends_with('.') && lower_case(name.substr(0, dot)) != "firn";
}

// Checks that someone who may set everything from `widest` on may set `name`. Null for a free-form name.
const SettingDefinition* require_settable(std::string_view name, Scope widest) {
  const SettingDefinition* definition = find_setting(name);
  if (definition == nullptr) {
    if (is_free_form(name)) return nullptr;
    throw SqlError(SqlState::UndefinedObject, "unrecognized configuration parameter \"{}\"", name);
  }
  if (definition->scope < widest) {
    constexpr std::string_view ways[] = {"", " without restarting the server", " without reloading the configuration"};
    throw SqlError(SqlState::CantChangeRuntimeParam, "parameter \"{}\" cannot be changed{}", definition->name,
                   ways[raw(definition->scope)]);
  }
  return definition;
}

std::string show_transaction_field(const SettingDefinition& definition, const SettingValues& values) {
  if (const auto* flag = std::get_if<setting::Boolean>(&definition.kind)) return values.*flag->field ? "on" : "off";
  const auto& levels = std::get<setting::Choice>(definition.kind).options;
  return std::string(levels[static_cast<size_t>(values.transaction_isolation)]);
}

}  // namespace

Settings::Settings() {
  for (const SettingDefinition& definition : setting_definitions()) {
    store_setting(definition, definition.default_value, values_);
  }
  update_plan_fingerprint();
}

void Settings::configure(std::string_view name, std::string_view value) {
  const SettingDefinition* definition = require_settable(name, Scope::Server);
  const std::string canonical = canonical_name(name);
  reset_targets_[canonical] = assign(canonical, resolve(definition, value));
}

void Settings::set_default(std::string_view name, std::string_view value, bool is_stored) {
  const SettingDefinition* definition = require_settable(name, Scope::Session);
  if (!is_stored) check_privilege(definition);
  configure(name, value);
  own_defaults_.insert(canonical_name(name));
}

void Settings::follow(const Settings& server) {
  Texts either = server.reset_targets_;
  either.insert(reset_targets_.begin(), reset_targets_.end());
  for (const auto& [name, unused] : either) {
    const SettingDefinition* definition = find_setting(name);
    if (definition != nullptr && definition->scope != Scope::Reload && definition->scope != Scope::Session) continue;
    if (has_flag(definition, setting::NamesRole) || own_defaults_.contains(name)) continue;
    const std::string& value = reset_targets_[name] = text_in(server.reset_targets_, name);
    if (!chosen_.contains(name)) assign(name, value);
  }
}

void Settings::log_in(ObjectId role, std::string_view name, const Guard& guard) {
  guard_ = &guard;
  reset_targets_[std::string(user_setting)] = assign(std::string(user_setting), role_text(name, role));
}

void Settings::set_in_hot_standby(bool is_standby) {
  const std::string name = "in_hot_standby";
  reset_targets_[name] = assign(name, is_standby ? "on" : "off");
}

std::string Settings::check_assignment(std::string_view name, std::optional<std::string_view> value,
                                       bool is_superuser) {
  const SettingDefinition* definition = require_settable(name, Scope::Session);
  if (has_flag(definition, setting::Privileged) && !is_superuser) throw not_for_everyone(name);
  if (value && !has_flag(definition, setting::NamesRole)) assign(canonical_name(name), *value);
  return canonical_name(name);
}

void Settings::check_privilege(const SettingDefinition* definition) const {
  if (has_flag(definition, setting::Privileged) && guard_ != nullptr && !guard_->is_superuser()) {
    throw not_for_everyone(definition->name);
  }
}

std::string Settings::resolve(const SettingDefinition* definition, std::string_view value) const {
  if (!has_flag(definition, setting::NamesRole)) return std::string(value);
  if (guard_ == nullptr)
    throw SqlError(SqlState::CantChangeRuntimeParam, "only a session can set \"{}\"", definition->name);
  return role_text(value, guard_->choose_role(definition->name, value));
}

std::string Settings::shown(const SettingDefinition& definition) const {
  if (definition.name == "is_superuser" && guard_ != nullptr) return guard_->is_superuser() ? "on" : "off";
  std::string text = text_in(current_, definition.name);
  if (has_flag(&definition, setting::NamesRole)) text.resize(std::min(text.find('\0'), text.size()));
  return text;
}

void Settings::set(std::string_view name, std::optional<std::string_view> value, bool local) {
  const SettingDefinition* definition = require_settable(name, Scope::Session);
  const std::string canonical = canonical_name(name);
  if (definition != nullptr && definition->scope == Scope::Transaction) {
    store_setting(*definition, value ? *value : text_in(current_, "default_" + canonical), values_);
    return;
  }
  check_privilege(definition);
  if (!value && has_flag(definition, setting::NamesRole) && guard_ != nullptr)
    guard_->choose_role(canonical, std::nullopt);
  std::string before = text_in(current_, canonical);
  std::string after = assign(canonical, value ? resolve(definition, *value) : text_in(reset_targets_, canonical));
  changes_.push_back({canonical, std::move(before), std::move(after), local, !value});
  if (canonical == user_setting) set("role", value ? std::optional<std::string_view>("none") : std::nullopt, local);
}

// Whoever may not change a setting may still go back to its default.
void Settings::reset(const std::string& name) {
  std::string before = text_in(current_, name);
  changes_.push_back({name, std::move(before), assign(name, text_in(reset_targets_, name)), false, true});
}

void Settings::reset_all() {
  for (const auto& [name, value] : Texts(current_)) {
    const bool is_set = value != text_in(reset_targets_, name) || chosen_.contains(name) ||
                        std::ranges::count(changes_, name, &Change::name) > 0;
    if (is_set && !has_flag(find_setting(name), setting::NamesRole)) reset(name);
  }
}

std::optional<std::string> Settings::show(std::string_view name) const {
  const SettingDefinition* definition = find_setting(name);
  if (definition != nullptr && definition->scope == Scope::Transaction) {
    return show_transaction_field(*definition, values_);
  }
  const std::string canonical = canonical_name(name);
  if (definition != nullptr) return shown(*definition);
  return current_.contains(canonical) ? std::optional(text_in(current_, canonical)) : std::nullopt;
}

std::string Settings::canonical_name(std::string_view name) const {
  const SettingDefinition* definition = find_setting(name);
  return definition != nullptr ? std::string(definition->name) : lower_case(name);
}

std::vector<Settings::Row> Settings::show_all() const {
  std::vector<Row> rows;
  for (const SettingDefinition& definition : setting_definitions()) {
    rows.push_back(
        {std::string(definition.name), show(definition.name).value_or(""), std::string(definition.description)});
  }
  return rows;
}

void Settings::rollback_to(size_t mark) {
  for (; changes_.size() > mark; changes_.pop_back()) assign(changes_.back().name, changes_.back().before);
}

// A commit keeps the last SET of each name and forgets every SET LOCAL.
void Settings::settle_changes(bool committed) {
  const std::vector<Change> changes = changes_;
  rollback_to(0);
  for (const Change& change : changes) {
    if (!committed || change.local) continue;
    assign(change.name, change.after);
    chosen_.erase(change.name);
    if (!change.resets) chosen_.insert(change.name);
  }
}

std::vector<std::pair<std::string, std::string>> Settings::take_changed_reports() {
  std::vector<std::pair<std::string, std::string>> changed;
  if (!std::exchange(reports_stale_, false)) return changed;
  for (const SettingDefinition& definition : setting_definitions()) {
    if ((definition.flags & setting::Reported) == 0) continue;
    const std::string value = shown(definition);
    const auto [last, is_first] = reported_.try_emplace(std::string(definition.name));
    if (std::exchange(last->second, value) != value || is_first) changed.emplace_back(definition.name, value);
  }
  return changed;
}

void Settings::write(ByteWriter& out) const {
  out.put(static_cast<uint32_t>(current_.size()));
  for (const auto& [name, value] : current_) {
    out.put_string(name);
    out.put_string(value);
  }
  out.put(values_.format.now);
  out.put(values_.transaction_isolation);
  out.put(values_.transaction_read_only);
  out.put(values_.transaction_deferrable);
}

void Settings::read(ByteReader& in) {
  Texts wanted;
  for (auto left = in.get<uint32_t>(); left > 0; --left) {
    const std::string_view name = in.get_string();
    wanted.emplace(name, in.get_string());
  }
  for (const auto& [name, value] : Texts(current_)) {
    if (!wanted.contains(name)) assign(name, text_in(wanted, name));
  }
  for (const auto& [name, value] : wanted) {
    if (value != text_in(current_, name)) assign(name, value);
  }
  current_ = std::move(wanted);
  values_.format.now = in.get<int64_t>();
  values_.transaction_isolation = in.get<sql::IsolationLevel>();
  values_.transaction_read_only = in.get<bool>();
  values_.transaction_deferrable = in.get<bool>();
}

std::string Settings::assign(const std::string& name, std::string_view value) {
  const SettingDefinition* definition = find_setting(name);
  if (definition == nullptr) return current_[name] = value;
  std::string text = store_setting(*definition, value, values_);
  if (definition->scope != Scope::Transaction) current_[name] = text;
  if ((definition->flags & (setting::Reported | setting::NamesRole)) != 0) reports_stale_ = true;
  if ((definition->flags & setting::ShapesPlans) != 0) update_plan_fingerprint();
  return text;
}

std::string Settings::text_in(const Texts& texts, std::string_view name) {
  if (const auto found = texts.find(name); found != texts.end()) return found->second;
  const SettingDefinition* definition = find_setting(name);
  return std::string(definition != nullptr ? definition->default_value : "");
}

void Settings::update_plan_fingerprint() {
  std::string key;
  for (const SettingDefinition& definition : setting_definitions()) {
    if ((definition.flags & setting::ShapesPlans) != 0) key.append(text_in(current_, definition.name)).push_back('\0');
  }
  plan_fingerprint_ = std::hash<std::string>{}(key);
}

}  // namespace firn::engine
