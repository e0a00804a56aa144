#pragma once

#include <atomic>

#include "storage/wal/log_reader.h"

namespace nexus {

// With a new salt.
LogHeader NewLogHeader(const Cipher& cipher, const DatabaseId& database_id, Epoch base_epoch);
// Turns room for a FrameHeader, followed by a payload, into the frame at that offset of a log.
void SealFrame(std::string& frame, const LogHeader& log, uint64_t offset, const Cipher& cipher);

// Appends to wal.log. For one thread at a time, except where noted. After a lack of room it must be
// resumed, and after any other failure, except of PrepareNext, it must not be used again.
class LogWriter {
 public:
  // Makes the log of a new database.
  static void Create(const DataDirectory& directory, const DatabaseId& database_id, Epoch epoch);
  // Completes or undoes a Rotate that a crash interrupted.
  static void FinishRotation(const DataDirectory& directory);

  // Goes on from where a reading of the log ended: cuts off a torn tail, and makes the rest
  // durable.
  LogWriter(DataDirectory directory, const LogEnd& end);

  // The size of its frames. For any thread.
  uint64_t size_bytes() const { return end_offset_ - sizeof(LogHeader); }
  // Up to where the file is synced. For any thread.
  uint64_t end_offset() const { return end_offset_; }
  // In all of its files. For any thread.
  uint64_t frames_written() const { return frames_written_; }
  uint64_t bytes_written() const { return bytes_written_; }

  // Writes and syncs one frame. `frame` is room for a FrameHeader followed by the payload. If
  // there is no room, nothing of the frame is left in the file.
  void Append(std::string& frame);
  // Throws if there is still no room.
  void Resume();

  // The slow part of a rotation, which may run beside Append.
  std::unique_ptr<File> PrepareNext() const;
  // Closes the log, whose last commit is at most `epoch`, and goes on in `next`.
  void Rotate(std::unique_ptr<File> next, Epoch epoch);

 private:
  void CutFailedFrame();
  void FinishRotation();

  const DataDirectory directory_;
  std::unique_ptr<File> file_;
  LogHeader header_;
  std::atomic<uint64_t> end_offset_;
  uint64_t file_size_ = 0;
  uint64_t refused_size_ = 0;
  bool is_rotating_ = false;  // The file is still named wal.next.
  std::atomic<uint64_t> frames_written_ = 0;
  std::atomic<uint64_t> bytes_written_ = 0;
};

}  // namespace nexus
