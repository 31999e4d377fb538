#include "common/memory/numa.hpp"

#include <algorithm>
#include <set>

#include <numa.h>
#include <sched.h>

namespace firn::numa {
namespace {

thread_local int thread_node = 0;

std::vector<int> usable_nodes() {
  cpu_set_t cores;
  if (numa_available() < 0 || sched_getaffinity(0, sizeof cores, &cores) != 0) return {0};
  std::set<int> nodes;
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    const int node = CPU_ISSET(core, &cores) ? numa_node_of_cpu(core) : -1;
    if (node >= 0 && numa_bitmask_isbitset(numa_all_nodes_ptr, node) != 0) nodes.insert(node);
  }
  return nodes.empty() ? std::vector{0} : std::vector(nodes.begin(), nodes.end());
}

bool has_several_nodes() { return Topology::of_this_machine().node_count() > 1; }

}  // namespace

const Topology& Topology::of_this_machine() {
  static const Topology topology(usable_nodes());
  return topology;
}

std::vector<uint32_t> Topology::stealing_order(uint32_t worker, uint32_t worker_count) const {
  std::vector<uint32_t> order(worker_count);
  for (uint32_t i = 0; i < worker_count; ++i) order[i] = (worker + i) % worker_count;
  std::ranges::stable_partition(
      order, [&](uint32_t other) { return node_of(other, worker_count) == node_of(worker, worker_count); });
  return order;
}

void bind_thread(size_t number, size_t count) {
  if (!has_several_nodes()) return;
  thread_node = Topology::of_this_machine().node_of(number, count);
  numa_run_on_node(thread_node);
}

Preference::Preference(size_t partition, size_t count) : earlier_node_(thread_node) {
  if (!has_several_nodes()) return;
  thread_node = Topology::of_this_machine().node_of(partition, count);
  numa_set_preferred(thread_node);
}

Preference::~Preference() {
  if (has_several_nodes()) numa_set_localalloc();
  thread_node = earlier_node_;
}

int current_node() { return thread_node; }

}  // namespace firn::numa
