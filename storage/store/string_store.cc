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

bool HoldsShortString(const FileTable& table, uint64_t offset, std::string_view data) {
  std::array<char, 1 + kMaxSharedBytes> record;
  if (offset + 1 + data.size() > table.used_bytes) return false;
  ReadBytes(table, offset, {record.data(), 1 + data.size()});
  return static_cast<uint8_t>(record[0]) == data.size() &&
         std::string_view(&record[1], data.size()) == data;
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

void StringWriter::Begin(const PageRoot& base) {
  const uint64_t end = base[FileId::kStrings].used_bytes;
  if (remembered_end_ <= end) return;
  for (uint64_t& entry : recent_) {
    if ((entry & kOffsetMask) >= end) entry = 0;
  }
  remembered_end_ = end;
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
  recent_.resize(kSets * kWays);
  const uint64_t tag = (hash | uint64_t{1} << 63) & ~kOffsetMask;
  const std::span set(&recent_[hash % kSets * kWays], kWays);

  auto entry = std::ranges::find_if(set, [&](uint64_t candidate) {
    return (candidate & ~kOffsetMask) == tag &&
           HoldsShortString(pages.root()[FileId::kStrings], candidate & kOffsetMask, data);
  });
  if (entry == set.end()) {
    const uint64_t offset = Append(pages, data);
    *--entry = tag | offset;
    remembered_end_ = offset + 1;
  }
  std::rotate(set.begin(), entry, entry + 1);
  return set.front() & kOffsetMask;
}

}  // namespace nexus
