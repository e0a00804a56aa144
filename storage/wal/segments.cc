#include "storage/wal/segments.h"

#include <algorithm>

#include "storage/wal/sealed_log.h"

namespace nexus {
namespace {

std::string SealedPrefix(uint64_t epoch) { return fmt::format("epoch_{}_", epoch); }

void SealLog(const DataDirectory& directory, Epoch epoch, Pacer& pacer) {
  const std::string prefix = SealedPrefix(Raw(epoch));
  for (const std::string& name : directory.List(kSealedWalFolder)) {
    // A crash came between its sealing and the closed log's removal.
    if (NumberInName(name, prefix, ".zst")) return;
  }
  const Path name = NewSealedLogName(epoch);
  const std::unique_ptr<File> closed = directory.Open(ClosedLogName(epoch), OpenMode::kRead);
  directory.RenameDurably(
      directory.WriteTemporary(name, [&](File& sealed) { CompressLog(*closed, sealed, pacer); }),
      name);
}

// Oldest first, so that what is left has no gap.
void RemoveLogsOverSize(const DataDirectory& directory, const std::map<Epoch, Path>& logs,
                        uint64_t max_bytes) {
  std::vector<std::pair<Path, uint64_t>> sizes;
  uint64_t total = 0;
  for (const auto& [epoch, name] : logs) {
    total += sizes.emplace_back(name, directory.Open(name, OpenMode::kRead)->Size()).second;
  }
  for (const auto& [name, size] : sizes) {
    if (total <= max_bytes) return;
    directory.Remove(name);
    total -= size;
  }
}

}  // namespace

std::string ClosedLogName(Epoch epoch) { return fmt::format("wal_{}.log", epoch); }

Path NewSealedLogName(Epoch epoch) {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  return Path(kSealedWalFolder) / fmt::format("{}{}.zst", SealedPrefix(Raw(epoch)),
                                              std::chrono::ceil<std::chrono::seconds>(now).count());
}

void RemoveUncommittedLoadLogs(const DataDirectory& directory, Epoch saved) {
  for (const auto& [epoch, name] : ListSealedLogs(directory)) {
    if (epoch <= saved) continue;
    directory.Remove(name);
    directory.Sync(kSealedWalFolder);
  }
}

std::vector<Epoch> ListClosedLogs(const DataDirectory& directory) {
  std::vector<Epoch> epochs;
  for (const std::string& name : directory.List()) {
    const std::optional<uint64_t> epoch = NumberInName(name, "wal_", ".log");
    if (epoch && name == ClosedLogName(Epoch{*epoch})) epochs.push_back(Epoch{*epoch});
  }
  std::ranges::sort(epochs);
  return epochs;
}

std::map<Epoch, Path> ListSealedLogs(const DataDirectory& directory) {
  std::map<Epoch, Path> logs;
  for (const std::string& name : directory.List(kSealedWalFolder)) {
    if (const std::optional<uint64_t> epoch = NumberInName(name, "epoch_", ".zst")) {
      logs.emplace(Epoch{*epoch}, Path(kSealedWalFolder) / name);
    }
  }
  return logs;
}

void RetireLogs(const DataDirectory& directory, Epoch checkpoint_epoch, LogRetention retention,
                Pacer& pacer) {
  using std::chrono::seconds;
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  for (const std::string& name : directory.List(kSealedWalFolder)) {
    const std::optional<uint64_t> epoch = NumberInName(name, "epoch_", ".zst");
    const auto sealed_at = epoch ? NumberInName(name, SealedPrefix(*epoch), ".zst") : std::nullopt;
    if (sealed_at && std::chrono::floor<std::chrono::milliseconds>(now) - seconds(*sealed_at) >=
                         retention.time) {
      directory.Remove(Path(kSealedWalFolder) / name);
    }
  }
  const auto keep_within_size = [&] {
    std::map<Epoch, Path> logs = ListSealedLogs(directory);
    for (const Epoch epoch : ListClosedLogs(directory)) {
      if (epoch <= checkpoint_epoch) logs.emplace(epoch, ClosedLogName(epoch));
    }
    RemoveLogsOverSize(directory, logs, retention.bytes);
  };
  try {
    for (const Epoch epoch : ListClosedLogs(directory)) {
      if (epoch > checkpoint_epoch) break;
      if (retention.keeps_any()) {
        SealLog(directory, epoch, pacer);
      }
      directory.Remove(ClosedLogName(epoch));
    }
  } catch (const SyncFailure&) {
    throw;
  } catch (const Error&) {
    keep_within_size();
    throw;
  }
  keep_within_size();
}

}  // namespace nexus
