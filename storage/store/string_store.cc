#include "storage/store/string_store.h"

#include <algorithm>

#include "base/bytes.h"
#include "base/checksum.h"
#include "base/prefetch.h"

namespace nexus {
namespace {

constexpr size_t kMaxSharedBytes = 64;
constexpr size_t kSets = 32768;
constexpr size_t kWays = 4;
constexpr uint64_t kOffsetMask = (uint64_t{1} << 40) - 1;

[[noreturn]] void Damaged(const FileTable& table, uint64_t offset, std::string_view why) {
  throw Error(
      ErrorCode::kDataDamaged,
      "{}, page {} is damaged: the string at offset {} {}. Restore the database from a backup.",
      table.file->path().string(), offset / kPageBodyBytes, offset, why);
}

void ReadBytes(const FileTable& table, uint64_t offset, std::span<char> out) {
  while (!out.empty()) {
    const uint64_t within = offset % kPageBodyBytes;
    const uint64_t count = std::min(out.size(), kPageBodyBytes - within);
    std::memcpy(out.data(), PageGuard(table, offset / kPageBodyBytes).body() + within, count);
    offset += count;
    out = out.subspan(count);
  }
}

uint64_t WriteBytes(PageWriter& pages, uint64_t offset, std::string_view bytes) {
  while (!bytes.empty()) {
    const uint64_t within = offset % kPageBodyBytes;
    const uint64_t count = std::min(bytes.size(), kPageBodyBytes - within);
    std::memcpy(pages.Write(FileId::kStrings, offset / kPageBodyBytes) + within, bytes.data(),
                count);
    offset += count;
    bytes.remove_prefix(count);
  }
  return offset;
}

struct Extent {
  uint64_t start;
  uint64_t size;
};

// Records are aligned to 8 bytes, so a length never crosses a page.
Extent FindData(const FileTable& table, uint64_t offset, const char* record) {
  Decoder in({record, 8}, "A string's length in strings.store");
  const uint64_t size = in.Varint();
  const uint64_t start = offset + 8 - in.rest().size();
  if (start + size + sizeof(uint32_t) > table.used_bytes)
    Damaged(table, offset, "runs past the end");
  return {start, size};
}

PageGuard FirstPage(const FileTable& table, uint64_t offset) {
  if (offset >= table.used_bytes || offset % 8 != 0) Damaged(table, offset, "does not exist");
  return {table, offset / kPageBodyBytes};
}

uint64_t Append(PageWriter& pages, std::string_view data) {
  const uint64_t offset = pages.root()[FileId::kStrings].used_bytes;
  std::string length;
  Encoder(length).Varint(data.size());
  uint64_t end = WriteBytes(pages, offset, length);
  end = WriteBytes(pages, end, data);
  end = WriteBytes(pages, end, BytesOf(Crc32c(data)));
  pages.SetUsedBytes(FileId::kStrings, RoundUp(end, 8));
  return offset;
}

// The offset may be another draft's, and lie within a record here. So the CRC is compared too.
bool HoldsShortString(const FileTable& table, uint64_t offset, std::string_view data) {
  std::array<char, 1 + kMaxSharedBytes + sizeof(uint32_t)> record;
  const size_t size = 1 + data.size() + sizeof(uint32_t);
  if (offset + size > table.used_bytes) return false;
  ReadBytes(table, offset, {record.data(), size});
  return static_cast<uint8_t>(record[0]) == data.size() &&
         std::string_view(&record[1], data.size()) == data &&
         Load<uint32_t>(&record[1 + data.size()]) == Crc32c(data);
}

}  // namespace

std::string ReadString(const PageRoot& root, uint64_t offset) {
  const FileTable& table = root[FileId::kStrings];
  const PageGuard page = FirstPage(table, offset);
  const uint64_t within = offset % kPageBodyBytes;
  const auto [start, size] = FindData(table, offset, page.body() + within);
  const uint64_t data_within = within + (start - offset);

  std::string data;
  uint32_t crc = 0;
  if (data_within + size + sizeof(crc) <= kPageBodyBytes) {
    data.assign(page.body() + data_within, size);
    crc = Load<uint32_t>(page.body() + data_within + size);
  } else {
    data.resize(size);
    ReadBytes(table, start, data);
    ReadBytes(table, start + size, WritableBytesOf(crc));
  }
  if (crc != Crc32c(data)) Damaged(table, offset, "has a wrong CRC");
  return data;
}

void CopyString(const PageRoot& root, uint64_t offset,
                absl::FunctionRef<std::span<char>(size_t)> make_room) {
  const FileTable& table = root[FileId::kStrings];
  const auto [start, size] =
      FindData(table, offset, FirstPage(table, offset).body() + offset % kPageBodyBytes);
  const std::span<char> room = make_room(size);
  ReadBytes(table, start, room.first(std::min(size, room.size())));
}

void PrefetchString(const PageRoot& root, uint64_t offset, size_t size) {
  const char* body = root[FileId::kStrings].BodyHint(offset / kPageBodyBytes);
  if (body == nullptr) return;
  const size_t start = offset % kPageBodyBytes;
  PrefetchBytes(body + start, std::min(size, kPageBodyBytes - start));
}

uint64_t StringFingerprint(const PageRoot& root, uint64_t offset) {
  const FileTable& table = root[FileId::kStrings];
  const auto [start, size] =
      FindData(table, offset, FirstPage(table, offset).body() + offset % kPageBodyBytes);
  uint32_t crc = 0;
  ReadBytes(table, start + size, WritableBytesOf(crc));
  return size << 32 | crc;
}

uint64_t StringRecordBytes(const PageRoot& root, uint64_t offset) {
  const FileTable& table = root[FileId::kStrings];
  const auto [start, size] =
      FindData(table, offset, FirstPage(table, offset).body() + offset % kPageBodyBytes);
  return RoundUp(start + size + sizeof(uint32_t), 8) - offset;
}

uint64_t StringWriter::Add(PageWriter& pages, std::string_view data) {
  if (data.size() > kMaxSharedBytes) return Append(pages, data);
  const uint64_t hash = Xxh3(data);
  if (room_for_all_ > 0) {
    const auto found = all_.find(hash);
    if (found == all_.end()) {
      if (all_.size() < room_for_all_) return all_[hash] = Append(pages, data);
    } else if (HoldsShortString(pages.root()[FileId::kStrings], found->second, data)) {
      return found->second;
    }
  }
  absl::call_once(has_recent_, [&] { recent_ = decltype(recent_)(kSets * kWays); });
  constexpr auto kOrder = std::memory_order_relaxed;
  const uint64_t tag = (hash | uint64_t{1} << 63) & ~kOffsetMask;
  const std::span set(&recent_[hash % kSets * kWays], kWays);

  size_t way = 0;
  uint64_t entry = 0;
  for (; way < kWays; ++way) {
    entry = set[way].load(kOrder);
    if ((entry & ~kOffsetMask) == tag &&
        HoldsShortString(pages.root()[FileId::kStrings], entry & kOffsetMask, data)) {
      break;
    }
  }
  if (way == kWays) entry = tag | Append(pages, data);
  for (way = std::min(way, kWays - 1); way > 0; --way)
    set[way].store(set[way - 1].load(kOrder), kOrder);
  set.front().store(entry, kOrder);
  return entry & kOffsetMask;
}

}  // namespace nexus
