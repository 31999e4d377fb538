// Who a session is: the role that logged in, and those that SET SESSION AUTHORIZATION, SET ROLE and SECURITY DEFINER
// put in its place.
#pragma once

#include "engine/session/session.hpp"
#include "engine/settings/settings.hpp"
#include "sql/catalog/objects.hpp"

namespace firn::sql {
struct Cluster;
struct RoleDef;
}  // namespace firn::sql

namespace firn::engine {

class Databases;
struct SessionState;

class Identity final : Settings::Guard {
 public:
  // Runs with another role's privileges until the end of the block.
  class Borrowed {
   public:
    // None changes nothing.
    Borrowed(Identity& identity, ObjectId role) : identity_(identity), outer_(identity.borrowed_) {
      if (role != ObjectId::None) identity.borrowed_ = role;
    }
    // For a call of the routine.
    Borrowed(Identity& identity, const sql::RoutineDef& routine)
        : Borrowed(identity, routine.security_definer ? routine.access.owner : ObjectId::None) {}
    Borrowed(const Borrowed&) = delete;
    ~Borrowed() { identity_.borrowed_ = outer_; }

   private:
    Identity& identity_;
    ObjectId outer_;
  };

  // Checks that the role may log in to the session's database, and gives the session its first settings.
  Identity(SessionState& session, const Session::Login& login);
  Identity(const Identity&) = delete;

  ObjectId login_role() const { return login_role_; }
  ObjectId session_role() const { return values_.session_role; }
  // Whose privileges count.
  ObjectId current_role() const { return borrowed_ != ObjectId::None ? borrowed_ : outer_role(); }

 private:
  // Counts against the role's CONNECTION LIMIT.
  struct Seat {
    Seat(Databases& databases, ObjectId role);
    Seat(const Seat&) = delete;
    ~Seat();

    Databases& databases;
    const ObjectId role;
    const uint32_t number;  // From 1.
  };

  ObjectId outer_role() const { return values_.role != ObjectId::None ? values_.role : values_.session_role; }
  void check_admission() const;
  void apply_stored_settings();

  ObjectId choose_role(std::string_view setting, std::optional<std::string_view> name) const override;
  bool is_superuser() const override;

  SessionState& session_;
  const SettingValues& values_;
  const ObjectId login_role_;
  const Seat seat_;
  ObjectId borrowed_ = ObjectId::None;
};

// Throws 28000 unless there is such a role and it may.
const sql::RoleDef& role_that_logs_in(const sql::Cluster& cluster, std::string_view name);
// For sql::BindContext::check_setting.
std::string check_stored_setting(std::string_view name, const std::optional<std::string>& value, bool is_superuser);

}  // namespace firn::engine
