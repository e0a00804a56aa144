#include <condition_variable>
#include <random>

#include "storage/base/file_system.h"
#include "tests/bench/storage/measure.h"

namespace nexus::bench {
namespace {

constexpr uint64_t kInFlight = 64;
constexpr uint64_t kCommits = 20'000;
constexpr uint64_t kSyncs = 1000;
constexpr uint64_t kSyncedBytes = 128;

// Each commit changes a property of a random node.
void CommitPipelined(Database& database, std::mt19937_64& random) {
  const Snapshot graph = database.GetSnapshot();
  const KeyId age = graph.FindKey("age").value();
  std::mutex mutex;
  std::condition_variable answered;
  uint64_t durable = 0;
  const auto wait_for = [&](uint64_t count) {
    std::unique_lock lock(mutex);
    answered.wait(lock, [&] { return durable >= count; });
  };
  for (uint64_t sent = 0; sent < kCommits; ++sent) {
    if (sent >= kInFlight) wait_for(sent - kInFlight + 1);
    WriteTransaction transaction = database.BeginWrite();
    transaction.SetProperty(NodeId{random() % graph.node_count()}, age,
                            static_cast<int64_t>(random() >> 1));
    transaction.CommitAsync([&](Epoch, const std::optional<Error>& failure) {
      NEXUS_ASSERT(!failure);
      const std::lock_guard lock(mutex);
      ++durable;
      answered.notify_one();
    });
  }
  wait_for(kCommits);
  NEXUS_ASSERT(Raw(database.GetSnapshot().epoch()) == Raw(graph.epoch()) + kCommits);
}

}  // namespace

void BenchCommits(Database& database, const std::filesystem::path& scratch) {
  // The disk at its best: small writes into a file of zeros.
  const std::unique_ptr<File> file = NativeFileSystem()->Open(scratch / "syncs", OpenMode::kCreate);
  for (uint64_t i = 0; i < kSyncs; ++i) file->Write(i * kSyncedBytes, std::string(kSyncedBytes, 0));
  file->Sync();

  std::mt19937_64 random(1);
  const auto commit = [&](int) {
    CommitPipelined(database, random);
    return uint64_t{0};
  };
  const auto sync = [&](int round) {
    for (uint64_t i = 0; i < kSyncs; ++i) {
      file->Write(i * kSyncedBytes, std::string(kSyncedBytes, static_cast<char>('a' + round)));
      file->Sync();
    }
    return uint64_t{0};
  };
  const std::vector<double> seconds = Race({commit, sync});
  Report("durable commits, 64 in flight", "the disk's syncs", kCommits / seconds[0],
         kSyncs / seconds[1], "per second", 8);
}

}  // namespace nexus::bench
