#include "storage/wal/log_writer.h"

#include <algorithm>
#include <bit>
#include "base/log.h"
#include "storage/wal/log_cut.h"
#include "storage/wal/segments.h"

namespace nexus {
namespace {

// Zeros go ahead of the frames, since a sync that need not record a new size takes half as long.
constexpr uint64_t kFillBytes = uint64_t{1} << 20;

void FillWithZeros(File& file, uint64_t from, uint64_t to) {
  // In small pieces: Linux caches a large write in large folios, and syncs slower through them.
  static constexpr std::array<char, 4096> kZeros{};
  while (from < to) {
    const uint64_t count = std::min(to - from, kZeros.size() - from % kZeros.size());
    file.Write(from, {kZeros.data(), count});
    from += count;
  }
}

LogHeader BeginLog(File& file, const Cipher& cipher, const DatabaseId& database_id,
                   Epoch base_epoch) {
  const LogHeader header = NewLogHeader(cipher, database_id, base_epoch);
  file.Write(0, BytesOf(header));
  file.Sync();
  return header;
}

}  // namespace

LogHeader NewLogHeader(const Cipher& cipher, const DatabaseId& database_id, Epoch base_epoch) {
  LogHeader header{.flags = HeaderFlags(cipher),
                   .database_id = database_id,
                   .base_epoch = base_epoch,
                   .salt = RandomNumber()};
  header.checksum = HeaderChecksum(header);
  return header;
}

void SealFrame(std::string& frame, const LogHeader& log, uint64_t offset, const Cipher& cipher) {
  if (cipher.enabled()) {
    const std::string_view plain = std::string_view(frame).substr(sizeof(FrameHeader));
    frame.replace(sizeof(FrameHeader), plain.size(),
                  Seal(cipher.key(), plain, FrameContext(log, offset)));
  }
  const std::string_view payload = std::string_view(frame).substr(sizeof(FrameHeader));
  FrameHeader header{.payload_size = payload.size(),
                     .database_id = log.database_id,
                     .payload_checksum = Xxh3(payload)};
  header.checksum = HeaderChecksum(header, log.salt + offset);
  Store(frame.data(), header);
  frame.resize(RoundUp(frame.size(), kFrameAlignment));
}

void LogWriter::Create(const DataDirectory& directory, const DatabaseId& database_id, Epoch epoch) {
  BeginLog(*directory.Open(kLogFile, OpenMode::kCreate), directory.cipher(), database_id, epoch);
}

void LogWriter::FinishRotation(const DataDirectory& directory) {
  if (!directory.Exists(kNextLogFile)) return;
  if (directory.Exists(kLogFile)) {
    directory.Remove(kNextLogFile);
  } else {
    directory.RenameDurably(kNextLogFile, kLogFile);
  }
}

LogWriter::LogWriter(DataDirectory directory, const LogEnd& end)
    : directory_(std::move(directory)),
      file_(directory_.Open(kLogFile, OpenMode::kReadWrite)),
      header_(end.header),
      end_offset_(end.end_offset) {
  NEXUS_ASSERT(end.last_frame_offset < end.end_offset);
  if (end.torn) {
    const Path copy = KeepLogTail(directory_, kLogFile, end.end_offset).value_or("");
    LogWarning(
        fmt::format("{} ends in an unfinished write at offset {}, which is cut off and kept in {}.",
                    directory_.PathOf(kLogFile).string(), end.end_offset, copy.string()));
    file_->Resize(end.end_offset);
  }
  if (end.last_frame_offset != 0) {
    // If this frame's sync failed, it reads back well but is not on disk until it is written again.
    std::string frame(end.end_offset - end.last_frame_offset, '\0');
    file_->Read(end.last_frame_offset, frame);
    file_->Write(end.last_frame_offset, frame);
  }
  if (end.torn || end.last_frame_offset != 0) file_->Sync();
  file_size_ = file_->Size();
}

void LogWriter::Append(std::string& frame) {
  const uint64_t offset = end_offset_;
  NEXUS_ASSERT(frame.size() > sizeof(FrameHeader));
  NEXUS_ASSERT(offset >= sizeof(LogHeader) && offset % kFrameAlignment == 0 &&
               offset <= file_size_);
  // A commit in a log that has no name yet would not be found again.
  NEXUS_ASSERT(!is_rotating_);
  SealFrame(frame, header_, offset, directory_.cipher());

  const uint64_t end = offset + frame.size();
  try {
    if (end > file_size_) {
      // Large frames would use up the zeros before they had paid for themselves.
      // The steps grow with the log, so that a small database stays small.
      const uint64_t step = std::clamp(std::bit_floor(end), kFillBytes / 16, kFillBytes);
      file_size_ = frame.size() < kFillBytes / 16 ? RoundUp(end, step) : end;
      FillWithZeros(*file_, end, file_size_);
    }
    file_->Write(offset, frame);
  } catch (const Error& error) {
    if (error.reason() == "FileTooLarge") refused_size_ = end;
    if (CaughtLackOfRoom()) CutFailedFrame();
    throw;
  }
  file_->Sync();
  end_offset_ = end;
  ++frames_written_;
  bytes_written_ += frame.size();
}

// What was written may even be a whole frame, if only zeros were left to write.
void LogWriter::CutFailedFrame() {
  try {
    file_->Resize(file_size_ = end_offset_);
  } catch (const Error& error) {
    throw SyncFailure(error);  // As after one, it is not known what the disk holds.
  }
  file_->Sync();
}

void LogWriter::Resume() {
  FinishRotation();
  // Under a limit on a file's size the log would soon meet it again, so that must be lifted.
  if (refused_size_ > file_size_) {
    file_->Resize(refused_size_);
    file_->Resize(file_size_);
  }
  refused_size_ = 0;
  if (file_size_ >= end_offset_ + kFillBytes) return;
  try {
    FillWithZeros(*file_, file_size_, end_offset_ + kFillBytes);
  } catch (...) {
    file_->Resize(file_size_);
    throw;
  }
  file_size_ = end_offset_ + kFillBytes;
}

std::unique_ptr<File> LogWriter::PrepareNext() const {
  std::unique_ptr<File> next = directory_.Open(kNextLogFile, OpenMode::kCreate);
  FillWithZeros(*next, 0, kFillBytes / 16);
  next->Sync();
  directory_.Sync();
  return next;
}

void LogWriter::Rotate(std::unique_ptr<File> next, Epoch epoch) {
  NEXUS_ASSERT(!is_rotating_ && epoch >= header_.base_epoch);
  const LogHeader header = BeginLog(*next, directory_.cipher(), header_.database_id, epoch);
  const uint64_t size = next->Size();
  directory_.RenameDurably(kLogFile, ClosedLogName(epoch));
  header_ = header;
  file_ = std::move(next);
  file_size_ = size;
  end_offset_ = sizeof(LogHeader);
  is_rotating_ = true;
  FinishRotation();
}

void LogWriter::FinishRotation() {
  if (is_rotating_) directory_.RenameDurably(kNextLogFile, kLogFile);
  is_rotating_ = false;
}

}  // namespace nexus
