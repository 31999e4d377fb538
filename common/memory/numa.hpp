// Which NUMA node gets what. Partitions and workers are both dealt out to the nodes in consecutive runs. A scan lists
// its morsels by partition and each worker starts on a consecutive stretch of them, so workers meet their own node's
// rows first. On a machine with one node, none of this does anything.
#pragma once

#include <cstdint>
#include <vector>

namespace firn::numa {

class Topology {
 public:
  explicit Topology(std::vector<int> nodes) : nodes_(std::move(nodes)) {}
  // The nodes that have both memory and cores that the process may use.
  static const Topology& of_this_machine();

  size_t node_count() const { return nodes_.size(); }
  // Of one among `count` partitions or workers.
  int node_of(size_t number, size_t count) const { return nodes_[number * nodes_.size() / count]; }
  // Whose morsels a worker takes, in order: its own, those of its node, the rest.
  std::vector<uint32_t> stealing_order(uint32_t worker, uint32_t worker_count) const;

 private:
  std::vector<int> nodes_;
};

// Runs the calling thread on the node of this partition or worker, for good.
void bind_thread(size_t number, size_t count);

// While one exists, the memory that the calling thread touches first comes from the partition's node.
class Preference {
 public:
  Preference(size_t partition, size_t count);
  Preference(const Preference&) = delete;
  ~Preference();

 private:
  int earlier_node_;
};

// The node whose memory the calling thread gets.
int current_node();

}  // namespace firn::numa
