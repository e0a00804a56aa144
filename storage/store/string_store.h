// strings.store: records of a LEB128 length, the data, its CRC-32C, and zeros up to a multiple
// of 8. Offsets count page bodies only, and a record may cross pages.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/functional/function_ref.h>

#include <string>
#include <string_view>
#include <vector>

#include <absl/base/call_once.h>
#include <atomic>
#include "storage/page/page_writer.h"

namespace nexus {

// Verifies the record's CRC.
std::string ReadString(const PageRoot& root, uint64_t offset);

// Copies the data to the room that `make_room` gives for its size, as far as that goes. It trusts
// the pages' checksums, and so is faster.
void CopyString(const PageRoot& root, uint64_t offset,
                absl::FunctionRef<std::span<char>(size_t)> make_room);
// Makes reading that much of a record, soon after, faster. Any offset may be passed.
void PrefetchString(const PageRoot& root, uint64_t offset, size_t size);

// The record's length and CRC, as a hash of its data that is cheap however long that is.
uint64_t StringFingerprint(const PageRoot& root, uint64_t offset);

uint64_t StringRecordBytes(const PageRoot& root, uint64_t offset);

// Adds records. It remembers a bounded number of short ones, from one transaction to the next, so
// that equal strings share a record. All drafts share one, so what it remembers is only a hint: a
// record is used again only if the draft has it too.
class StringWriter {
 public:
  // This one is thread-safe.
  StringWriter() = default;
  // For compaction. It remembers every short record, until that takes this much memory.
  explicit StringWriter(uint64_t memory_bytes) : room_for_all_(memory_bytes / kBytesPerEntry) {}

  // Returns the offset of a record with this data.
  uint64_t Add(PageWriter& pages, std::string_view data);

 private:
  static constexpr uint64_t kBytesPerEntry = 64;  // While the table doubles.

  absl::flat_hash_map<uint64_t, uint64_t> all_;  // Offsets by hash.
  uint64_t room_for_all_ = 0;
  // Sets of a few entries, the most recently used first. An entry is part of a hash and an offset.
  std::vector<std::atomic<uint64_t>> recent_;
  absl::once_flag has_recent_;
};

}  // namespace nexus
