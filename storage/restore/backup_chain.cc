#include "storage/restore/backup_chain.h"

#include <absl/time/time.h>

namespace nexus {
namespace {

std::string TimeText(int64_t micros) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%E6SZ", absl::FromUnixMicros(micros),
                          absl::UTCTimeZone());
}

template <typename... Args>
[[noreturn]] void Refuse(fmt::format_string<Args...> format, Args&&... args) {
  throw Error(ErrorCode::kInvalidArgument, format, std::forward<Args>(args)...);
}

}  // namespace

BackupChain::BackupChain(FileSystem& file_system, const RestoreOptions& options,
                         std::span<const Key> keys) {
  for (const Path& path : options.backups) {
    if (!file_system.Exists(path)) Refuse("{} does not exist.", path.string());
    backups_.emplace_back(file_system.Open(path, OpenMode::kRead), path, keys);
  }
  std::ranges::sort(backups_, {}, [](const BackupReader& backup) {
    const BackupHeader& header = backup.header();
    return std::tuple(header.incremental(), header.base_epoch, header.epoch);
  });
  CheckLinks();
  CheckPoint(options);

  full().ReadStores([](FileId, std::string_view) {});
  Epoch reached = full().header().epoch;
  bool stopped = false;
  ForEachCommit([&](const CommitHeader& commit, Decoder&) {
    stopped =
        stopped || (options.until_epoch && commit.epoch > *options.until_epoch) ||
        (options.until_time && commit.time_micros > options.until_time->time_since_epoch().count());
    if (!stopped && !commit.has_more) reached = commit.epoch;
  });
  target_ = reached;
}

void BackupChain::CheckLinks() {
  if (backups_.empty() || full().header().incremental()) {
    Refuse(
        "No full backup was named. An incremental one needs all those before it, back to a full "
        "one.");
  }
  target_ = full().header().epoch;
  for (const BackupReader& backup : std::span(backups_).subspan(1)) {
    const BackupHeader& header = backup.header();
    if (!header.incremental())
      Refuse("{} and {} are both full backups. Name one.", full().path(), backup.path());
    if (header.database_id != full().header().database_id) {
      Refuse("{} and {} are backups of different databases.", full().path(), backup.path());
    }
    if (header.base_epoch > target_) {
      Refuse("The backup of commits {} to {}, which comes before {}, is missing.", Next(target_),
             header.base_epoch, backup.path());
    }
    target_ = std::max(target_, header.epoch);
  }
}

void BackupChain::CheckPoint(const RestoreOptions& options) const {
  const BackupHeader& first = backups_.front().header();
  if (options.until_epoch &&
      (*options.until_epoch < first.epoch || *options.until_epoch > target_)) {
    Refuse("These backups can stop at an epoch from {} to {}, and not at {}.", first.epoch, target_,
           *options.until_epoch);
  }
  if (!options.until_time) return;
  int64_t last_time = first.time_micros;
  for (const BackupReader& backup : backups_)
    last_time = std::max(last_time, backup.header().time_micros);
  const int64_t wanted = options.until_time->time_since_epoch().count();
  if (wanted < first.time_micros || wanted > last_time) {
    Refuse("These backups can stop at a time from {} to {}, and not at {}.",
           TimeText(first.time_micros), TimeText(last_time), TimeText(wanted));
  }
}

const Definitions& BackupChain::attached() const {
  const auto lateness = [&](const BackupReader& backup) {
    // Of those that end together, the newest knows best.
    return std::tuple(backup.header().epoch < target_, backup.header().epoch,
                      -backup.header().time_micros);
  };
  return std::ranges::min_element(backups_, {}, lateness)->attached();
}

void BackupChain::ForEachCommit(CommitVisitor visit) {
  Epoch reached = full().header().epoch;
  for (BackupReader& backup : std::span(backups_).subspan(1)) {
    backup.ReadCommits([&](const CommitHeader& commit, Decoder& changes) {
      if (commit.epoch <= reached || commit.epoch > target_) return;
      if (!commit.has_more) reached = commit.epoch;
      visit(commit, changes);
    });
  }
}

}  // namespace nexus
