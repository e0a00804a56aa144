#include "storage/wal/log_cut.h"

#include "storage/wal/durable_epoch.h"
#include "storage/wal/log_writer.h"

namespace nexus {

std::optional<Path> KeepLogTail(const DataDirectory& directory, std::string_view name,
                                uint64_t offset) {
  const std::unique_ptr<File> log = directory.Open(name, OpenMode::kRead);
  std::string buffer(size_t{64} << 10, '\0');
  uint64_t end = offset;
  for (uint64_t at = offset; const size_t count = log->Read(at, buffer); at += count) {
    const size_t last = std::string_view(buffer.data(), count).find_last_not_of('\0');
    if (last != std::string_view::npos) end = at + last + 1;
  }
  if (end == offset) return std::nullopt;

  directory.file_system().CreateDirectory(directory.PathOf(kLostFolder));
  directory.Sync();
  const Path copy = Path(kLostFolder) / fmt::format("{}_{}.{}", NowInMicroseconds(), name, offset);
  const auto write = [&](File& out) {
    for (uint64_t at = offset; at < end; at += buffer.size()) {
      const size_t count = std::min<uint64_t>(log->Read(at, buffer), end - at);
      out.Write(at - offset, {buffer.data(), count});
    }
  };
  directory.RenameDurably(directory.WriteTemporary(copy, write), copy);
  return directory.PathOf(copy);
}

std::vector<Path> CutLogs(const DataDirectory& directory, const DatabaseId& database_id,
                          const LogScan& scan) {
  std::vector<Path> copies;
  for (const auto& [name, good_bytes] : scan.parts) {
    if (auto copy = KeepLogTail(directory, name, good_bytes)) copies.push_back(*std::move(copy));
  }
  CreateDurableEpoch(directory, database_id, Next(scan.last_known));
  for (const auto& [name, good_bytes] : scan.parts) {
    if (good_bytes == 0) {
      directory.Remove(name);
      continue;
    }
    const std::unique_ptr<File> log = directory.Open(name, OpenMode::kReadWrite);
    log->Resize(good_bytes);
    log->Sync();
  }
  if (!directory.Exists(kLogFile)) LogWriter::Create(directory, database_id, scan.reached);
  directory.Sync();
  return copies;
}

}  // namespace nexus
