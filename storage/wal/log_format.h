// A WAL file: a LogHeader, then frames, then zeros. A frame is a FrameHeader, a payload of commits,
// and zeros up to a multiple of 8. A commit is a CommitHeader and its changes.
//
//  1. A frame is synced before the next is begun. So only the last can be torn, and a bad frame
//     with a good one behind it is damage.
//  2. A frame's header is checksummed with its offset and its file's random salt, so neither a
//     user's bytes nor a frame from elsewhere can pass for one.
//  3. Epochs rise by one from commit to commit, except across a bulk load. That has a file of its
//     own (load_log.h), in which the commit comes in parts.
#pragma once

#include <array>
#include <chrono>
#include <cstddef>

#include "base/bytes.h"
#include "base/checksum.h"
#include "base/format_version.h"
#include "base/ids.h"
#include "storage/file/cipher.h"

namespace nexus {

inline constexpr std::string_view kLogFile = "wal.log";
inline constexpr std::string_view kNextLogFile = "wal.next";
inline constexpr uint64_t kFrameAlignment = 8;

struct LogHeader {
  std::array<char, 8> magic = {'N', 'E', 'X', 'U', 'S', 'W', 'A', 'L'};
  uint32_t version = kFormatVersion;
  uint32_t flags = 0;
  DatabaseId database_id{};
  Epoch base_epoch{};  // The last commit when the file was begun.
  uint64_t salt = 0;
  uint64_t reserved = 0;
  uint64_t checksum = 0;
};
static_assert(sizeof(LogHeader) == 64 && offsetof(LogHeader, database_id) == 16 &&
              offsetof(LogHeader, base_epoch) == 32 && offsetof(LogHeader, checksum) == 56);

struct FrameHeader {
  std::array<char, 4> magic = {'N', 'X', 'W', 'F'};
  uint32_t flags = 0;
  uint64_t payload_size = 0;
  DatabaseId database_id{};
  uint64_t payload_checksum = 0;
  uint64_t checksum = 0;
};
static_assert(sizeof(FrameHeader) == 48 && offsetof(FrameHeader, database_id) == 16 &&
              offsetof(FrameHeader, payload_checksum) == 32 &&
              offsetof(FrameHeader, checksum) == 40);

struct CommitHeader {
  Epoch epoch{};
  int64_t time_micros = 0;  // Unix time.
  uint64_t changes_size : 63 = 0;
  uint64_t has_more : 1 = 0;  // Another part of the same commit follows.
};
static_assert(sizeof(CommitHeader) == 24);

inline int64_t NowInMicroseconds() {
  return std::chrono::system_clock::now().time_since_epoch() / std::chrono::microseconds(1);
}

// What an encrypted payload is sealed with.
inline std::string FrameContext(const LogHeader& header, uint64_t offset) {
  return ContextOf("frame", header.salt, offset);
}

}  // namespace nexus
