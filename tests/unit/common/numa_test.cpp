#include "common/memory/numa.hpp"

#include <catch2/catch.hpp>

namespace firn::numa {
namespace {

TEST_CASE("a worker's own morsels are those of the partitions on its node") {
  const Topology machine({0, 2, 4, 6});
  const size_t partitions = GENERATE(4, 8, 64);
  const uint32_t workers = GENERATE(4, 12, 32);
  const size_t morsels = partitions * 96;
  for (uint32_t worker = 0; worker < workers; ++worker) {
    for (size_t morsel = morsels * worker / workers; morsel < morsels * (worker + 1) / workers; ++morsel) {
      if (machine.node_of(morsel / 96, partitions) != machine.node_of(worker, workers)) FAIL("morsel " << morsel);
    }
  }
  CHECK(machine.node_of(partitions - 1, partitions) == 6);
}

TEST_CASE("a worker steals on its own node first") {
  CHECK(Topology({0, 1}).stealing_order(2, 6) == std::vector<uint32_t>{2, 0, 1, 3, 4, 5});
  CHECK(Topology({0}).stealing_order(1, 3) == std::vector<uint32_t>{1, 2, 0});
}

}  // namespace
}  // namespace firn::numa
