// Writes the benchmarks' graph as CSV, and some facts about it to check answers against.
#include <fmt/os.h>
#include <fmt/ranges.h>

#include <set>

#include "tests/bench/graph/power_law_graph.h"

namespace nexus::bench {
namespace {

constexpr uint64_t kCheckedNodes = 2000;

void WriteFacts(const std::string& path, uint64_t node_count, const AdjacencyArrays& follows) {
  auto out = fmt::output_file(path);
  for (uint64_t node = 0; node < node_count; node += node_count / kCheckedNodes + 1) {
    std::set<uint64_t> near;
    follows.ForEachNeighbor(node, [&](uint64_t first) {
      near.insert(first);
      follows.ForEachNeighbor(first, [&](uint64_t second) { near.insert(second); });
    });
    near.erase(node);
    out.print(R"({{"id": {}, "name": "{}", "age": {}, "within_two_follows": {}}})"
              "\n",
              node, NameOf(node), AgeOf(node), std::vector(near.begin(), near.end()));
  }
}

void WriteGraph(uint64_t node_count, const std::string& directory) {
  auto nodes = fmt::output_file(directory + "/users.csv");
  nodes.print("id:ID,name,age:long\n");
  for (uint64_t node = 0; node < node_count; ++node) {
    nodes.print("{},{},{}\n", node, NameOf(node), AgeOf(node));
  }
  for (size_t type = 0; type < kTypeNames.size(); ++type) {
    const std::vector<Link> links = MakeLinks(node_count, type);
    auto out = fmt::output_file(fmt::format("{}/{}.csv", directory, kTypeNames[type]));
    out.print(":START_ID,:END_ID,since:long\n");
    for (const Link& link : links) out.print("{},{},{}\n", link.start, link.end, link.since);
    if (type == 0) WriteFacts(directory + "/facts.jsonl", node_count, {node_count, links});
  }
}

}  // namespace
}  // namespace nexus::bench

int main(int argc, char** argv) {
  if (argc != 3) {
    fmt::print(stderr, "Usage: nexus_bench_graph NODES DIRECTORY\n");
    return 2;
  }
  nexus::bench::WriteGraph(std::stoull(argv[1]), argv[2]);
}
