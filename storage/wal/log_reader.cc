#include "storage/wal/log_reader.h"

#include "base/format_version.h"
#include "storage/catalog/catalog.h"

namespace nexus {

void ForEachCommit(std::string_view payload, std::string_view source, CommitVisitor visit) {
  for (Decoder commits(payload, source); !commits.at_end();) {
    const auto commit = commits.Fixed<CommitHeader>();
    Decoder changes(commits.Bytes(commit.changes_size), source);
    visit(commit, changes);
  }
}

LogReader::LogReader(LogFile log, const DatabaseId& database_id, const Cipher& cipher)
    : log_(std::move(log)), cipher_(cipher), size_(log_.file->Size()) {
  LogHeader& header = end_.header;
  const bool whole = log_.file->Read(0, WritableBytesOf(header)) == sizeof(header);
  if (!whole || header.magic != LogHeader().magic || header.checksum != HeaderChecksum(header)) {
    Fail(0, "its header is not valid");
  }
  RefuseNewerFormat(header.version, log_.path);
  if (header.database_id != database_id || header.flags != HeaderFlags(cipher_)) {
    Fail(0, "it belongs to another database");
  }
}

bool LogReader::ReadFrame(CommitVisitor visit) {
  const uint64_t offset = end_.end_offset;
  if (log_.synced_bytes && offset >= *log_.synced_bytes) return false;
  std::optional<std::string> payload = FindFrame(offset);
  if (!payload) {
    if (log_.synced_bytes) Fail(offset, "the frame there is bad");
    end_.torn = ExamineTail();
    return false;
  }
  end_.last_frame_offset = offset;
  end_.end_offset += RoundUp(sizeof(FrameHeader) + payload->size(), kFrameAlignment);
  const std::string source = fmt::format("{} at offset {}", log_.path, offset);
  ForEachCommit(cipher_.Unseal(*std::move(payload), FrameContext(end_.header, offset), source),
                source, visit);
  return true;
}

std::optional<std::string> LogReader::FindFrame(uint64_t offset) const {
  FrameHeader frame;
  if (log_.file->Read(offset, WritableBytesOf(frame)) < sizeof(frame) ||
      frame.magic != FrameHeader().magic || frame.database_id != end_.header.database_id ||
      frame.checksum != HeaderChecksum(frame, end_.header.salt + offset) ||
      frame.payload_size > size_ - offset - sizeof(frame)) {
    return std::nullopt;
  }
  std::string payload(frame.payload_size, '\0');
  log_.file->Read(offset + sizeof(frame), payload);
  if (Xxh3(payload) != frame.payload_checksum) return std::nullopt;
  return payload;
}

bool LogReader::ExamineTail() const {
  bool torn = false;
  std::string buffer(size_t{64} << 10, '\0');
  for (uint64_t offset = end_.end_offset; offset < size_; offset += buffer.size()) {
    const std::string_view bytes(buffer.data(), log_.file->Read(offset, buffer));
    const bool blank = bytes.empty() || (bytes[0] == 0 && bytes.starts_with(bytes.substr(1)));
    if (blank) continue;
    torn = true;
    for (size_t at = 0; at + 4 <= bytes.size(); at += kFrameAlignment) {
      if (Load<std::array<char, 4>>(&bytes[at]) == FrameHeader().magic && FindFrame(offset + at)) {
        Fail(end_.end_offset,
             fmt::format("the frame there is bad, but a good one follows at offset {}",
                         offset + at));
      }
    }
  }
  return torn;
}

void LogReader::Fail(uint64_t offset, std::string_view why) const {
  throw Error(ErrorCode::kDataDamaged, "{} is damaged at offset {}: {}.", log_.path, offset, why);
}

LogEnd ReadLog(const DataDirectory& directory, const Path& name, const DatabaseId& database_id,
               CommitVisitor visit) {
  LogReader reader(LogFile::Open(directory, name), database_id, directory.cipher());
  while (reader.ReadFrame(visit)) {
  }
  return reader.end();
}

}  // namespace nexus
