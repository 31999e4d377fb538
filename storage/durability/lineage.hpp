// Where a data directory's log comes from. Two logs hold the same bytes as far as their histories agree, which is how a
// server can tell whether another may follow it.
#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "common/bytes.hpp"
#include "common/file/file_system.hpp"
#include "common/ids.hpp"

namespace firn::storage {

// As PostgreSQL prints one, but with leading zeros, so that the texts sort like the positions.
std::string lsn_text(Lsn lsn);

struct History {
  // The log of one primary, from its promotion on.
  struct Branch {
    uint64_t id;  // Random, since two standbys may be promoted at the same place.
    Lsn start;

    bool operator==(const Branch&) const = default;
  };

  // The first branch's id, which all copies of a database share.
  uint64_t system_id() const { return branches.front().id; }
  // Where the two logs part; nothing if the histories are the same.
  std::optional<Lsn> divergence(const History& other) const;
  // Continues on a new branch. A standby may know of later ones, which it has not reached.
  void branch_at(Lsn end);

  void encode(ByteWriter& out) const;
  static History decode(ByteReader& in);
  bool operator==(const History&) const = default;

  std::vector<Branch> branches;  // Oldest first. Their count is PostgreSQL's timeline number.
};

enum class Role : uint8_t {
  Primary,
  Standby,
  Restored,  // From a backup, and not started since. It can become either.
};

struct Lineage {
  History history;
  Role role = Role::Primary;
  bool is_replicated = false;  // It has been a standby or had one.
  uint64_t node_id = 0;        // This directory's own.
};

// The file `lineage` of a data directory. Any thread may call, but no forked child.
class LineageFile {
 public:
  // Changes nothing. A missing file stands for a new primary.
  LineageFile(FileSystem& files, const std::string& directory);

  Lineage get() const;
  // Ends recovery, which has found the log to end at `end`.
  void settle(Lsn end, bool as_standby);

  // These are durable on return.
  void adopt(const History& history, Role role);
  void promote(Lsn end);
  void note_standby();

 private:
  void store(Lineage lineage);

  FileSystem& files_;
  const std::string path_;
  mutable std::mutex mutex_;
  Lineage lineage_;
};

}  // namespace firn::storage
