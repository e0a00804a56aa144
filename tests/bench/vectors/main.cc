// The engine in process, for tests/bench/vector_engines.py, which sends a command on each line and
// gets a number back. Files hold bare 32-bit numbers. Row `n` of the data is node `n`.
//
//   load FILE                  stores the vectors
//   build M EF_CONSTRUCTION    -> seconds until the index is built
//   replace FILE               gives every node another vector, in random order, 1,000 a commit
//   memory                     -> the index's bytes
//   reopen                     -> seconds until the index is loaded
//   allow FILE among|test      sets the filter, as a set of ids or as a test of each
//   search FILE EF THREADS OUT -> seconds to find the ten nearest to each; OUT gets their ids
#include <fstream>
#include <future>
#include <iostream>
#include <numeric>
#include <random>

#include "base/log.h"
#include "storage/database.h"
#include "storage/index/hnsw/index.h"
#include "storage/index/hnsw/search.h"

namespace nexus::bench {
namespace {

using Clock = std::chrono::steady_clock;
constexpr size_t kNeighbors = 10;

template <typename Work>
double SecondsOf(Work work) {
  const Clock::time_point start = Clock::now();
  work();
  return std::chrono::duration<double>(Clock::now() - start).count();
}

template <typename T>
T Next() {
  T value{};
  if (!(std::cin >> value)) throw std::runtime_error("A command is cut short.");
  return value;
}

template <typename T>
std::vector<T> NextFile() {
  const auto path = Next<std::string>();
  std::vector<T> numbers(std::filesystem::file_size(path) / sizeof(T));
  std::ifstream(path, std::ios::binary)
      .read(reinterpret_cast<char*>(numbers.data()),
            static_cast<std::streamsize>(numbers.size() * sizeof(T)));
  return numbers;
}

class Session {
 public:
  Session(const char* directory, Metric metric, uint32_t dimensions)
      : options_{.directory = directory, .wal_retention = {}},
        database_(options_),
        metric_(metric),
        dimensions_(dimensions) {}

  double Run(std::string_view command) {
    if (command == "load") return SecondsOf([&] { Load(); });
    if (command == "build") return Build();
    if (command == "replace") return SecondsOf([&] { Replace(); });
    if (command == "memory") return static_cast<double>(Await().counts.memory_bytes);
    if (command == "reopen") return Reopen();
    if (command == "allow") return SecondsOf([&] { Allow(); });
    if (command == "search") return Search();
    throw std::runtime_error("There is no such command.");
  }

 private:
  Vector Row(const std::vector<float>& rows, size_t row) const {
    return {&rows[row * dimensions_], &rows[row * dimensions_] + dimensions_};
  }

  hnsw::Status Await() const {
    const Snapshot snapshot = database_->GetSnapshot();
    const hnsw::Version& version =
        *hnsw::VersionsOf(snapshot.state()).by_index_id[snapshot.schema()->indexes[0].id];
    if (!version.index()->Await(version.end(), Clock::now() + std::chrono::hours(1),
                                Cancellation::Never())) {
      throw std::runtime_error("The index is not ready after an hour.");
    }
    return version.status();
  }

  void Load() {
    const auto rows = NextFile<float>();
    BulkLoad load = database_->BeginBulkLoad();
    label_ = load.InternLabel("Item");
    key_ = load.InternKey("vector");
    for (size_t row = 0; row < rows.size() / dimensions_; ++row) {
      const Property property{key_, Row(rows, row)};
      load.CreateNode({&label_, 1}, {&property, 1});
    }
    load.Commit();
  }

  double Build() {
    const VectorOptions options{metric_, dimensions_, Next<uint32_t>(), Next<uint32_t>()};
    const double seconds = SecondsOf([&] {
      WriteTransaction transaction = database_->BeginWrite();
      transaction.CreateVectorIndex("items", {EntityKind::kNode, Raw(label_), {key_}}, options);
      transaction.Commit();
      Await();
    });
    // Its file is written next, which must not disturb what is measured next.
    while (!std::filesystem::exists(options_.directory / "indexes/hnsw_0.bin")) {
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    return seconds;
  }

  void Replace() {
    constexpr size_t kRowsPerCommit = 1000;
    const auto rows = NextFile<float>();
    std::vector<uint64_t> order(rows.size() / dimensions_);
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), random_);
    for (size_t first = 0; first < order.size(); first += kRowsPerCommit) {
      WriteTransaction transaction = database_->BeginWrite();
      for (size_t i = first; i < std::min(order.size(), first + kRowsPerCommit); ++i) {
        transaction.SetProperty(NodeId{order[i]}, key_, Row(rows, order[i]));
      }
      transaction.Commit();
    }
    Await();
  }

  double Reopen() {
    database_.reset();
    return SecondsOf([&] {
      database_.emplace(options_);
      Await();
    });
  }

  void Allow() {
    const auto ids = NextFile<uint32_t>();
    allowed_.emplace(ids.begin(), ids.end());
    is_test_ = Next<std::string>() == "test";
  }

  double Search() {
    const auto queries = NextFile<float>();
    hnsw::Search shared{.k = kNeighbors, .ef = Next<uint32_t>()};
    if (allowed_ && is_test_) shared.accepts = [&](uint64_t id) { return allowed_->contains(id); };
    if (allowed_ && !is_test_) shared.among = &*allowed_;
    std::vector<std::future<void>> threads(Next<size_t>());
    const size_t count = queries.size() / dimensions_;
    std::vector<int32_t> found(count * kNeighbors, -1);
    std::atomic<size_t> next = 0;
    const auto work = [&] {
      hnsw::Search search = shared;
      for (size_t i = next++; i < count; i = next++) {
        const Snapshot snapshot = database_->GetSnapshot();
        search.vector = std::span(queries).subspan(i * dimensions_, dimensions_);
        int32_t* out = &found[i * kNeighbors];
        for (const Hit& hit : hnsw::FindNearest(snapshot.state(), snapshot.schema()->indexes[0],
                                                search, [](uint64_t) {})) {
          *out++ = static_cast<int32_t>(hit.id);
        }
      }
    };
    const double seconds = SecondsOf([&] {
      for (std::future<void>& thread : threads) thread = std::async(std::launch::async, work);
      for (std::future<void>& thread : threads) thread.get();
    });
    std::ofstream(Next<std::string>(), std::ios::binary)
        .write(reinterpret_cast<const char*>(found.data()),
               static_cast<std::streamsize>(found.size() * sizeof(int32_t)));
    return seconds;
  }

  const DatabaseOptions options_;
  std::optional<Database> database_;
  const Metric metric_;
  const uint32_t dimensions_;
  LabelId label_{};
  KeyId key_{};
  std::mt19937_64 random_{1};
  std::optional<IdSet> allowed_;
  bool is_test_ = false;
};

}  // namespace
}  // namespace nexus::bench

int main(int argc, char** argv) {
  if (argc != 4) {
    fmt::print(stderr, "Usage: nexus_vector_bench DATA_DIRECTORY cosine|euclidean DIMENSIONS\n");
    return 2;
  }
  nexus::SilenceLog();
  const bool is_cosine = std::string_view(argv[2]) == "cosine";
  nexus::bench::Session session(
      argv[1], is_cosine ? nexus::Metric::kCosine : nexus::Metric::kEuclidean, std::stoul(argv[3]));
  for (std::string command; std::cin >> command;) {
    std::cout << fmt::format("{}", session.Run(command)) << std::endl;
  }
}
