// What interleaved transactions on one table have to see and suffer, worked out with whole copies of the table.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace firn::storage {

struct ModelRow {
  int64_t identity;  // A row gets a new one when its key changes.
  int64_t group;
  int64_t number;  // With `group` the unique key.
  std::optional<int64_t> cents;
  std::optional<std::string> note;

  auto operator<=>(const ModelRow&) const = default;
};

class HistoryModel {
 public:
  using Rows = std::map<int64_t, ModelRow>;
  struct Write {
    ModelRow row;
    bool deleted;
  };
  using Writes = std::map<int64_t, Write>;
  struct Party {
    std::optional<Rows> snapshot;
    uint64_t snapshot_time = 0;
    Writes writes;
  };

  explicit HistoryModel(size_t count) : parties(count) {}

  void take_snapshot(Party& party) const {
    party.snapshot = committed_;
    party.snapshot_time = time_;
  }
  Rows seen_by(const Party& party) const { return with(party.snapshot.value_or(committed_), party.writes); }

  // "ok", "blocked" or "40001".
  std::string claim(const Party& party, int64_t identity) const {
    for (const Party& other : parties) {
      if (&other != &party && other.writes.contains(identity)) return "blocked";
    }
    const auto changed = changed_at_.find(identity);
    return party.snapshot && changed != changed_at_.end() && changed->second > party.snapshot_time ? "40001" : "ok";
  }

  // "ok", "blocked" or "duplicate".
  std::string check_key(const Party& party, const ModelRow& row, int64_t replaced) const {
    const auto collides = [&](const ModelRow& other) {
      return other.group == row.group && other.number == row.number && other.identity != replaced;
    };
    for (const Party& other : parties) {
      for (const auto& [identity, write] : other.writes) {
        if (&other != &party && collides(write.row)) return "blocked";
      }
    }
    for (const auto& [identity, other] : committed_) {
      if (collides(other) && !party.writes.contains(identity)) return "duplicate";
    }
    for (const auto& [identity, write] : party.writes) {
      if (collides(write.row) && !write.deleted) return "duplicate";
    }
    return "ok";
  }

  void commit(Party& party) {
    ++time_;
    for (const auto& [identity, write] : party.writes) changed_at_[identity] = time_;
    committed_ = with(std::move(committed_), party.writes);
    party = {};
  }

  std::vector<Party> parties;

 private:
  static Rows with(Rows rows, const Writes& writes) {
    for (const auto& [identity, write] : writes) {
      rows.erase(identity);
      if (!write.deleted) rows.emplace(identity, write.row);
    }
    return rows;
  }

  Rows committed_;
  uint64_t time_ = 0;
  std::map<int64_t, uint64_t> changed_at_;
};

}  // namespace firn::storage
