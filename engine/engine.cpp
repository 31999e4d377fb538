#include "engine/engine.hpp"

#include <algorithm>
#include <fstream>

#include <malloc.h>
#include <sched.h>
#include <unistd.h>

#include "common/memory/scratch_pool.hpp"
#include "engine/monitoring/metrics.hpp"
#include "engine/services.hpp"
#include "sql/access/password.hpp"
#include "storage/memory/data_memory.hpp"

namespace firn::engine {
namespace {

uint32_t count_or_cores(int64_t configured) {
  cpu_set_t cores;
  if (configured > 0) return static_cast<uint32_t>(configured);
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

// By default three quarters of the machine or of the control group, whichever is smaller.
uint64_t memory_limit(const SettingValues& settings) {
  if (settings.memory_limit_bytes > 0) return settings.memory_limit_bytes;
  uint64_t size_bytes = sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
  if (uint64_t group_bytes = 0; std::ifstream("/sys/fs/cgroup/memory.max") >> group_bytes)
    size_bytes = std::min(size_bytes, group_bytes);
  return size_bytes / 4 * 3;
}

storage::StoreOptions store_options(const std::string& directory, const SettingValues& settings, bool as_standby) {
  return {directory, static_cast<uint16_t>(count_or_cores(settings.partitions)),
          static_cast<uint32_t>(settings.chunk_rows), nullptr, as_standby};
}

// Touching fresh pages is dear, so malloc should reuse what results and plans have freed instead of returning it at
// once.
void keep_freed_memory() {
  mallopt(M_MMAP_THRESHOLD, 8 << 20);
  mallopt(M_TRIM_THRESHOLD, 16 << 20);
}

}  // namespace

Services::Services(ForkGate& gate, const std::string& data_directory, const Settings& settings, bool as_standby)
    : gate(gate),
      settings(settings),
      memory_limit_bytes(memory_limit(settings.values())),
      store(store_options(data_directory, settings.values(), as_standby)),
      databases(store),
      waits(store),
      result_files{data_directory, settings.values().temp_file_limit_bytes},
      workers(std::make_unique<WorkerPool>(gate, count_or_cores(settings.values().workers))),
      snapshots(*this),
      maintenance(*this) {
  store.on_transaction_end([this](storage::TransactionId id) { waits.released_by(id); });
}

Engine::Engine(const std::string& data_directory, const Settings& server_settings, bool as_standby)
    : gate_(std::make_unique<ForkGate>()) {
  keep_freed_memory();
  const ForkGate::Inside inside(*gate_);
  services_ = std::make_unique<Services>(*gate_, data_directory, server_settings, as_standby);
  // Only now, so that data that has outgrown the limit can still be opened, read and deleted.
  storage::data_memory::set_limit(services_->memory_limit_bytes);
  const int64_t spill_bytes = server_settings.values().spill_limit_bytes;
  scratch::allow_spilling(data_directory, spill_bytes < 0 ? 4 * services_->memory_limit_bytes : spill_bytes);
}

Engine::~Engine() = default;

uint16_t Engine::partition_count() const { return services_->store.partition_count(); }
Lsn Engine::durable_lsn() const { return services_->replication.safe_lsn(); }
void Engine::request_flush(Lsn lsn) { services_->store.request_flush(lsn); }
void Engine::on_durable(std::function<void(Lsn)> listener) { services_->replication.on_safe(std::move(listener)); }
Replication& Engine::replication() { return services_->replication; }

Settings Engine::reconfigure(const Settings& wanted) {
  const ForkGate::Inside inside(*gate_);
  Settings before = *services_->configuration.current();
  Settings after = before;
  after.follow(wanted);
  services_->replication.configure(after.values());
  services_->configuration.replace(std::move(after));
  return before;
}

void Engine::on_reload_request(std::function<void()> listener) {
  const ForkGate::Inside inside(*gate_);
  services_->configuration.on_reload_request(std::move(listener));
}

std::string Engine::metrics() {
  const ForkGate::Inside inside(*gate_);
  return print_metrics(*services_);
}

Credentials Engine::credentials(std::string_view user) const {
  const ForkGate::Inside inside(*gate_);
  const sql::ClusterRef cluster = services_->databases.cluster();
  const sql::RoleDef* role = cluster->find_role(user);
  const bool is_valid = role != nullptr && (!role->valid_until || *role->valid_until >= now_as_timestamp());
  return {is_valid ? role->verifier : "", cluster->find_role(sql::bootstrap_role)->verifier};
}

void Engine::set_superuser_password(std::string_view password) {
  const ForkGate::Inside inside(*gate_);
  sql::Cluster cluster = *services_->databases.cluster();
  cluster.edit_role(sql::bootstrap_role).verifier = sql::Verifier::of_password(password).text();
  services_->store.wait_durable(services_->databases.replace_cluster(std::move(cluster)));
}

void Engine::without_fork(FunctionRef<void()> work) {
  const ForkGate::Inside inside(*gate_);
  work();
}

void Engine::cancel(int32_t backend_pid, int32_t secret) { services_->sessions.cancel(backend_pid, secret); }

}  // namespace firn::engine
