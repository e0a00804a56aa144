#include "storage/wal/log_reader.h"

#include <optional>

#include "storage/catalog/catalog.h"

namespace nexus {
namespace {

class LogScanner {
 public:
  LogScanner(const DataDirectory& directory, const Path& name, const DatabaseId& database_id)
      : path_(directory.PathOf(name)),
        file_(directory.Open(name, OpenMode::kRead)),
        size_(file_->Size()) {
    const bool whole = file_->Read(0, WritableBytesOf(header_)) == sizeof(header_);
    if (!whole || header_.magic != LogHeader().magic ||
        header_.checksum != HeaderChecksum(header_)) {
      Fail(0, "its header is not valid");
    }
    RefuseNewerFormat(header_.version, path_);
    if (header_.database_id != database_id) Fail(0, "it belongs to another database");
  }

  const std::string& path() const { return path_; }
  const LogHeader& header() const { return header_; }

  // The payload of the frame at `offset`, if a good one is there.
  std::optional<std::string> ReadFrame(uint64_t offset) const {
    FrameHeader frame;
    if (file_->Read(offset, WritableBytesOf(frame)) < sizeof(frame) ||
        frame.magic != FrameHeader().magic || frame.database_id != header_.database_id ||
        frame.checksum != HeaderChecksum(frame, header_.salt + offset) ||
        frame.payload_size > size_ - offset - sizeof(frame)) {
      return std::nullopt;
    }
    std::string payload(frame.payload_size, '\0');
    file_->Read(offset + sizeof(frame), payload);
    if (Xxh3(payload) != frame.payload_checksum) return std::nullopt;
    return payload;
  }

  // Returns whether anything but zeros follows `end`. Throws if a good frame does.
  bool ExamineTail(uint64_t end) const {
    bool torn = false;
    std::string buffer(size_t{64} << 10, '\0');
    for (uint64_t offset = end; offset < size_; offset += buffer.size()) {
      const std::string_view bytes(buffer.data(), file_->Read(offset, buffer));
      const bool blank = bytes.empty() || (bytes[0] == 0 && bytes.starts_with(bytes.substr(1)));
      if (blank) continue;
      torn = true;
      for (size_t at = 0; at + 4 <= bytes.size(); at += kFrameAlignment) {
        if (Load<std::array<char, 4>>(&bytes[at]) == FrameHeader().magic &&
            ReadFrame(offset + at)) {
          Fail(end, fmt::format("the frame there is bad, but a good one follows at offset {}",
                                offset + at));
        }
      }
    }
    return torn;
  }

 private:
  [[noreturn]] void Fail(uint64_t offset, std::string_view why) const {
    throw Error(ErrorCode::kDataDamaged,
                "{} is damaged at offset {}: {}. Going on would lose commits. Restore the database "
                "from a backup.",
                path_, offset, why);
  }

  std::string path_;
  std::unique_ptr<File> file_;
  uint64_t size_;
  LogHeader header_;
};

}  // namespace

LogEnd ReadLog(const DataDirectory& directory, const Path& name, const DatabaseId& database_id,
               absl::FunctionRef<void(const CommitHeader&, Decoder& changes)> visit) {
  const LogScanner scanner(directory, name, database_id);
  LogEnd end{.header = scanner.header(), .end_offset = sizeof(LogHeader)};
  while (const std::optional<std::string> payload = scanner.ReadFrame(end.end_offset)) {
    const std::string source = fmt::format("{} at offset {}", scanner.path(), end.end_offset);
    for (Decoder commits(*payload, source); !commits.at_end();) {
      const auto commit = commits.Fixed<CommitHeader>();
      Decoder changes(commits.Bytes(commit.changes_size), source);
      visit(commit, changes);
    }
    end.last_frame_offset = end.end_offset;
    end.end_offset += RoundUp(sizeof(FrameHeader) + payload->size(), kFrameAlignment);
  }
  end.torn = scanner.ExamineTail(end.end_offset);
  return end;
}

}  // namespace nexus
