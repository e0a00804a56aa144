#include <lmdb.h>

#include <cstring>

#include "tests/bench/graph/power_law_graph.h"
#include "tests/bench/storage/measure.h"

namespace nexus::bench {
namespace {

// Adds up `answer(node)` over random nodes, which differ from round to round.
template <typename Answer>
Contender OverRandomNodes(const Snapshot& graph, uint64_t count, Answer answer) {
  return [=, node_count = graph.node_count()](int round) {
    uint64_t state = round;
    uint64_t sum = 0;
    for (uint64_t i = 0; i < count; ++i) {
      state = state * 6364136223846793005 + 1442695040888963407;
      sum += answer((state >> 32) * node_count >> 32);
    }
    return sum;
  };
}

void Check(int result) {
  if (result != MDB_SUCCESS) throw std::runtime_error(mdb_strerror(result));
}

// The users in LMDB at its best: integer keys, full pages, one read transaction, no decoding.
class LmdbUsers {
 public:
  LmdbUsers(const std::filesystem::path& path, uint64_t count) {
    Check(mdb_env_create(&environment_));
    Check(mdb_env_set_mapsize(environment_, 256 * count + (1 << 20)));
    Check(mdb_env_open(environment_, path.c_str(), MDB_NOSUBDIR | MDB_NOSYNC, 0600));
    Check(mdb_txn_begin(environment_, nullptr, 0, &transaction_));
    Check(mdb_dbi_open(transaction_, nullptr, MDB_INTEGERKEY, &table_));
    Check(mdb_drop(transaction_, table_, 0));
    for (uint64_t node = 0; node < count; ++node) {
      std::string user = std::string(BytesOf(AgeOf(node))) + NameOf(node);
      MDB_val key{sizeof(node), &node};
      MDB_val value{user.size(), user.data()};
      Check(mdb_put(transaction_, table_, &key, &value, MDB_APPEND));
    }
    Check(mdb_txn_commit(transaction_));
    Check(mdb_txn_begin(environment_, nullptr, MDB_RDONLY, &transaction_));
  }
  LmdbUsers(const LmdbUsers&) = delete;
  LmdbUsers& operator=(const LmdbUsers&) = delete;
  ~LmdbUsers() {
    mdb_txn_abort(transaction_);
    mdb_env_close(environment_);
  }

  int64_t Age(uint64_t node) const {
    MDB_val key{sizeof(node), &node};
    MDB_val value;
    Check(mdb_get(transaction_, table_, &key, &value));
    return Load<int64_t>(static_cast<const char*>(value.mv_data));
  }

 private:
  MDB_env* environment_ = nullptr;
  MDB_txn* transaction_ = nullptr;
  MDB_dbi table_ = 0;
};

template <typename Visitor>
void WalkChain(const PageRoot& pages, NodeId node, TypeId type, Visitor&& visit) {
  for (uint64_t at = ReadRecord<NodeRecord>(pages, Raw(node)).first_rel_ptr; at != kNoPointer;) {
    const auto record = ReadRecord<RelRecord>(pages, at / sizeof(RelRecord));
    if (record.src_id == node && record.type_id == type && !record.deleted()) visit(record.dst_id);
    at = record.src_id == node ? record.next_src_ptr : record.next_dst_ptr;
  }
}

}  // namespace

Contender ReadAges(const Snapshot& graph, uint64_t count) {
  return OverRandomNodes(graph, count, [graph, age = graph.FindKey("age").value()](uint64_t node) {
    return std::get<int64_t>(graph.FindProperty(NodeId{node}, age).value());
  });
}

void BenchPointReads(const Snapshot& graph, const std::filesystem::path& scratch) {
  constexpr uint64_t kReads = 500'000;
  const LmdbUsers lmdb(scratch / "users.mdb", graph.node_count());
  const std::vector<double> seconds = Race({
      ReadAges(graph, kReads),
      OverRandomNodes(graph, kReads, [&](uint64_t node) { return lmdb.Age(node); }),
  });
  Report("a random node and one property", "LMDB get", kReads / seconds[0], kReads / seconds[1],
         "reads/s", 2);
}

void BenchTwoHops(const Snapshot& graph) {
  const AdjacencyArrays arrays(graph.node_count(), MakeLinks(graph.node_count(), 0));
  const TypeId type = graph.FindType(kTypeNames[0]).value();
  const TypeFilter types = TypeFilter::Of({&type, 1});
  std::vector<NodeId> middle;

  const auto by_index = [&](uint64_t node) {
    uint64_t sum = 0;
    middle.clear();
    graph.ForEachNeighbor(NodeId{node}, Direction::kOutgoing, types,
                          [&](const Neighbor& first) { middle.push_back(first.node); });
    graph.ForEachNeighbor(middle, Direction::kOutgoing, types,
                          [&](const Neighbor& second) { sum += Raw(second.node); });
    return sum;
  };
  const auto by_arrays = [&](uint64_t node) {
    uint64_t sum = 0;
    arrays.ForEachNeighbor(node, [&](uint64_t first) {
      arrays.ForEachNeighbor(first, [&](uint64_t second) { sum += second; });
    });
    return sum;
  };
  const auto by_chains = [&](uint64_t node) {
    uint64_t sum = 0;
    WalkChain(graph.state().pages, NodeId{node}, type, [&](NodeId first) {
      WalkChain(graph.state().pages, first, type, [&](NodeId second) { sum += Raw(second); });
    });
    return sum;
  };

  const auto race = [&](std::string_view peer, auto theirs, uint64_t starts, double target) {
    const std::vector<double> seconds =
        Race({OverRandomNodes(graph, starts, by_index), OverRandomNodes(graph, starts, theirs)});
    const auto count = static_cast<double>(starts);
    Report("two typed hops", peer, count / seconds[0], count / seconds[1], "starts/s", target);
  };
  race("contiguous arrays", by_arrays, 100'000, 1.0 / 3);
  race("record chains", by_chains, 500, 30);
}

void BenchNodeScan(const Snapshot& graph) {
  const uint64_t count = graph.node_count();
  const std::vector<char> source(count * sizeof(NodeRecord), 1);
  std::vector<char> copy(source.size());
  const auto scan = [&](int) {
    std::array<NodeId, 1024> batch;
    uint64_t found = 0;
    for (NodeId from{0}; const size_t size = graph.ReadNodes(from, batch); found += size) {
      from = NodeId{Raw(batch[size - 1]) + 1};
    }
    return found;
  };
  const auto copy_bytes = [&](int round) {
    std::memcpy(copy.data(), source.data(), source.size());
    return count * copy[round];
  };
  const std::vector<double> seconds = Race({scan, copy_bytes}, 51);
  const double gigabytes = static_cast<double>(source.size()) / 1e9;
  Report("node scan", "memcpy", gigabytes / seconds[0], gigabytes / seconds[1], "GB/s", 0.5);
}

}  // namespace nexus::bench
