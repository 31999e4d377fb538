#include "storage/durability/recovery.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "storage/durability/checkpoint.hpp"
#include "storage/durability/parallel.hpp"
#include "storage/durability/replay.hpp"
#include "storage/index/index.hpp"
#include "storage/log/log_reader.hpp"
#include "storage/store_state.hpp"
#include "storage/table/table.hpp"

namespace firn::storage {
namespace {

Lsn replay_log(StoreState& store, Lsn from) {
  LogReader reader(store.directory.files(), store.directory.log_path(), from);
  try {
    Replayer replayer(store);
    while (const std::optional<std::string_view> record = reader.next()) replayer.add(*record);
    replayer.finish();
  } catch (const Replayer::Misfit& misfit) {
    throw SqlError(SqlState::DataCorrupted, "could not replay {}: {}", reader.describe_place(misfit.entry),
                   misfit.problem);
  }
  return reader.position();
}

void build_indexes(StoreState& store) {
  struct Task {
    Index* index;
    Fragment* fragment;
  };
  std::vector<Task> tasks;
  for (const auto& [id, table] : store.registry.unlocked().tables) {
    for (const auto& fragment : table->fragments()) {
      fragment->finish_recovery();
      for (Index* index = table->newest_index(); index != nullptr; index = index->older()) {
        if (index->state().committed) tasks.push_back({index, fragment.get()});
      }
    }
  }
  for (auto task = tasks.rbegin(); task != tasks.rend(); ++task) task->fragment->attach(*task->index);
  // The largest first, so that all cores finish at about the same time.
  std::ranges::sort(tasks, std::greater(), [](const Task& task) { return task.fragment->rows(); });
  run_in_parallel(tasks.size(), [&](size_t number) { tasks[number].index->build(*tasks[number].fragment); });
}

}  // namespace

void recover(StoreState& store) {
  const Lsn start = load_checkpoint(store);
  const Lsn end = replay_log(store, start);
  build_indexes(store);

  FileSystem& files = store.directory.files();
  // A crash may have left the checkpoint's name in memory only, and its predecessor's files are about to go.
  files.sync_directory(store.directory.path());
  files.remove(store.directory.new_checkpoint_path());
  store.blocks->finish_recovery();
  store.checkpoint_lsn = start;
  store.lineage.settle(end, store.is_standby());
  if (store.is_standby()) store.replayed_lsn = end;
  store.log = std::make_unique<RedoLog>(files, store.directory.log_path(), end);
}

}  // namespace firn::storage
