#include <condition_variable>
#include <random>

#include "storage/file/file_system.h"
#include "tests/bench/storage/measure.h"

namespace nexus::bench {
namespace {

constexpr uint64_t kInFlight = 64;
constexpr uint64_t kSyncs = 1000;
constexpr uint64_t kSyncedBytes = 128;

void CommitInFlight(Database& database, std::mt19937_64& random) {
  const Epoch before = database.GetSnapshot().epoch();
  std::mutex mutex;
  std::condition_variable answered;
  uint64_t durable = 0;
  const auto wait_for = [&](uint64_t count) {
    std::unique_lock lock(mutex);
    answered.wait(lock, [&] { return durable >= count; });
  };
  for (uint64_t sent = 0; sent < kPipelinedCommits; ++sent) {
    if (sent >= kInFlight) wait_for(sent - kInFlight + 1);
    ChangeAnAge(database, random).CommitAsync([&](Epoch, const std::optional<Error>& failure) {
      NEXUS_ASSERT(!failure);
      const std::lock_guard lock(mutex);
      ++durable;
      answered.notify_one();
    });
  }
  wait_for(kPipelinedCommits);
  NEXUS_ASSERT(Raw(database.GetSnapshot().epoch()) == Raw(before) + kPipelinedCommits);
}

}  // namespace

WriteTransaction ChangeAnAge(Database& database, std::mt19937_64& random) {
  WriteTransaction transaction = database.BeginWrite();
  const NodeId user{random() % transaction.node_count()};
  // The epoch makes it a new value.
  transaction.SetProperty(user, transaction.FindKey("age").value(),
                          static_cast<int64_t>(1000 + Raw(transaction.epoch())));
  return transaction;
}

Contender CommitPipelined(Database& database) {
  return [&database](int round) {
    std::mt19937_64 random(round);
    CommitInFlight(database, random);
    return uint64_t{0};
  };
}

void BenchCommits(Database& database, const std::filesystem::path& scratch) {
  // The disk at its best: small writes into a file of zeros.
  const std::unique_ptr<File> file = NativeFileSystem()->Open(scratch / "syncs", OpenMode::kCreate);
  for (uint64_t i = 0; i < kSyncs; ++i) file->Write(i * kSyncedBytes, std::string(kSyncedBytes, 0));
  file->Sync();

  const auto sync = [&](int round) {
    for (uint64_t i = 0; i < kSyncs; ++i) {
      file->Write(i * kSyncedBytes, std::string(kSyncedBytes, static_cast<char>('a' + round)));
      file->Sync();
    }
    return uint64_t{0};
  };
  const std::vector<double> seconds = Race({CommitPipelined(database), sync});
  Report("durable commits, 64 in flight", "the disk's syncs", kPipelinedCommits / seconds[0],
         kSyncs / seconds[1], "per second", 8);
}

}  // namespace nexus::bench
