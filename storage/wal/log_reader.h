#pragma once

#include <absl/functional/function_ref.h>

#include "storage/file/data_directory.h"
#include "storage/wal/log_format.h"

namespace nexus {

// What reading a WAL file found.
struct LogEnd {
  LogHeader header;
  uint64_t last_frame_offset = 0;  // 0 if it has no frames.
  uint64_t end_offset = 0;         // Past the last good frame.
  bool torn = false;               // Whether anything but zeros follows.
};

// A WAL file, open for reading.
struct LogFile {
  static LogFile Open(const DataDirectory& directory, const Path& name) {
    return {directory.PathOf(name), directory.Open(name, OpenMode::kRead)};
  }

  std::string path;
  std::unique_ptr<File> file;
  // For a log that is being written: it has good frames up to here, and the rest is not looked at.
  std::optional<uint64_t> synced_bytes;
};

using CommitVisitor = absl::FunctionRef<void(const CommitHeader&, Decoder& changes)>;

// Visits the commits of a frame's payload.
void ForEachCommit(std::string_view payload, std::string_view source, CommitVisitor visit);

// Throws kDataDamaged, naming the file and the offset, for anything but a torn last frame.
class LogReader {
 public:
  LogReader(LogFile log, const DatabaseId& database_id, const Cipher& cipher);

  const std::string& path() const { return log_.path; }
  // Visits the commits of the next frame. After the last it returns false, and end() is complete.
  bool ReadFrame(CommitVisitor visit);
  const LogEnd& end() const { return end_; }

 private:
  // The payload as stored, if a good frame is there.
  std::optional<std::string> FindFrame(uint64_t offset) const;
  // Returns whether anything but zeros follows the frames. Throws if a good frame does.
  bool ExamineTail() const;
  [[noreturn]] void Fail(uint64_t offset, std::string_view why) const;

  LogFile log_;
  Cipher cipher_;
  uint64_t size_;
  LogEnd end_{.end_offset = sizeof(LogHeader)};
};

// Visits all commits of one file.
LogEnd ReadLog(const DataDirectory& directory, const Path& name, const DatabaseId& database_id,
               CommitVisitor visit);

}  // namespace nexus
