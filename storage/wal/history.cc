#include "storage/wal/history.h"

#include "storage/wal/sealed_log.h"
#include "storage/wal/segments.h"

namespace nexus {

LogHistory::LogHistory(const DataDirectory& directory, Epoch after, Epoch last,
                       std::optional<uint64_t> synced_bytes)
    : directory_(directory) {
  std::map<Epoch, Entry> older;
  for (const auto& [epoch, name] : ListSealedLogs(directory)) {
    // A later one is of a bulk load that is about to commit, and wal.log has commits before that.
    if (epoch <= last) older[epoch] = {name};
  }
  for (const Epoch epoch : ListClosedLogs(directory)) {
    if (epoch > after) older[epoch] = {.open = LogFile::Open(directory, ClosedLogName(epoch))};
  }
  for (auto& [epoch, entry] : older) {
    if (epoch > after) files_.push_back(std::move(entry));
  }
  // A crash may have come between the two renames of a rotation.
  const bool rotating = !directory.Exists(kLogFile);
  if (rotating && !directory.Exists(kNextLogFile)) throw MissingFile(directory, kLogFile);
  files_.push_back({.open = LogFile::Open(directory, rotating ? kNextLogFile : kLogFile)});
  files_.back().open.synced_bytes = synced_bytes;
}

std::optional<LogFile> LogHistory::TakeNext() {
  Entry entry = std::move(files_.front());
  files_.pop_front();
  if (entry.sealed_name.empty()) return std::move(entry.open);
  try {
    return OpenSealedLog(directory_, entry.sealed_name);
  } catch (const Error&) {
    if (directory_.Exists(entry.sealed_name)) throw;
    return std::nullopt;
  }
}

}  // namespace nexus
