// The settings of the server or of one session. A session starts with a copy of the server's, whose values are its
// RESET targets. Names ignore case; one with a dot outside "firn." is free-form and holds any text. A Settings belongs
// to one thread at a time, and a call that throws changes nothing.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "common/bytes.hpp"
#include "engine/settings/setting_values.hpp"

namespace firn::engine {

struct SettingDefinition;

class Settings {
 public:
  // What the settings of a session ask about its roles.
  class Guard {
   public:
    // For the setting "role" or "session_authorization". Throws if the session may not have this value, or no value.
    virtual ObjectId choose_role(std::string_view setting, std::optional<std::string_view> name) const = 0;
    virtual bool is_superuser() const = 0;

   protected:
    ~Guard() = default;
  };

  Settings();

  const SettingValues& values() const { return values_; }
  const FormatSettings& format() const { return values_.format; }
  // For the engine, which writes format.now and the three transaction_* fields itself.
  SettingValues& transaction_values() { return values_; }

  // From the configuration file or the command line: any scope.
  void configure(std::string_view name, std::string_view value);
  // Outside a transaction, after a reload: takes over the server's values, except those that need a restart and those
  // that this session has chosen itself.
  void follow(const Settings& server);
  void log_in(ObjectId role, std::string_view name, const Guard& guard);
  void set_in_hot_standby(bool is_standby);
  // From the start-up packet; or from ALTER ROLE, for which privileges were checked when it ran.
  void set_default(std::string_view name, std::string_view value, bool is_stored = false);
  // Throws unless a session could set this. Returns the canonical name.
  std::string check_assignment(std::string_view name, std::optional<std::string_view> value, bool is_superuser);

  // No value means RESET. Setting a transaction_* field writes it at once; the caller checks that it may still change.
  void set(std::string_view name, std::optional<std::string_view> value, bool local);
  // Leaves the roles alone.
  void reset_all();

  // Nothing if there is no such setting.
  std::optional<std::string> show(std::string_view name) const;
  std::string canonical_name(std::string_view name) const;
  struct Row {
    std::string name;
    std::string value;
    std::string description;
  };
  std::vector<Row> show_all() const;

  // SET is transactional.
  size_t mark() const { return changes_.size(); }
  void rollback_to(size_t mark);
  void end_transaction(bool committed) {
    if (!changes_.empty()) settle_changes(committed);
  }

  // A hash of the settings that change how a statement binds or is planned.
  uint64_t plan_fingerprint() const { return plan_fingerprint_; }

  // What ParameterStatus has to tell the client: at first every reported setting, later those that changed.
  bool may_have_changed_reports() const { return reports_stale_; }
  std::vector<std::pair<std::string, std::string>> take_changed_reports();

  // The session's current values, for its snapshot process.
  void write(ByteWriter& out) const;
  void read(ByteReader& in);

 private:
  // Values as SHOW prints them, by canonical name. Built-in defaults are left out.
  using Texts = std::map<std::string, std::string, std::less<>>;
  struct Change {
    std::string name;
    std::string before;
    std::string after;
    bool local;
    bool resets;
  };

  void check_privilege(const SettingDefinition* definition) const;
  // The text to store for `value`.
  std::string resolve(const SettingDefinition* definition, std::string_view value) const;
  std::string shown(const SettingDefinition& definition) const;
  std::string assign(const std::string& name, std::string_view value);
  void reset(const std::string& name);
  static std::string text_in(const Texts& texts, std::string_view name);
  void settle_changes(bool committed);
  void update_plan_fingerprint();

  SettingValues values_;
  const Guard* guard_ = nullptr;
  Texts current_;
  Texts reset_targets_;
  Texts reported_;
  std::set<std::string> own_defaults_;  // The names given to set_default().
  std::set<std::string> chosen_;        // Those whose last committed change was a SET.
  std::vector<Change> changes_;
  uint64_t plan_fingerprint_ = 0;
  bool reports_stale_ = true;
};

}  // namespace firn::engine
