// The records of nodes.store and rels.store. docs/storage-format.md specifies them.
#pragma once

#include <cstddef>

#include "base/bytes.h"
#include "storage/page/page_writer.h"

namespace nexus {

inline constexpr uint64_t kNoPointer = ~uint64_t{0};

inline constexpr uint32_t kDeletedFlag = 1U << 0;
inline constexpr uint32_t kMoreLabelsFlag = 1U << 2;
// A slot that a new record may take. If compaction has freed it, its prop_ptr leads to the next
// such. If it was passed over for a higher id, that is kUnlisted.
inline constexpr uint32_t kFreeFlag = 1U << 3;
inline constexpr uint64_t kUnlisted = 0;
inline constexpr int kFlagsEpochShift = 8;

// Labels from this id up are a list in the hidden property.
inline constexpr uint32_t kInlineLabels = 64;
inline constexpr KeyId kMoreLabelsKey{0xFFFFFFFF};

constexpr uint32_t WithEpoch(uint32_t flags, Epoch epoch) {
  return (flags & 0xFF) | static_cast<uint32_t>(Raw(epoch) << kFlagsEpochShift);
}

struct NodeRecord {
  static constexpr FileId kFile = FileId::kNodes;

  bool deleted() const { return (flags & kDeletedFlag) != 0; }
  bool free() const { return (flags & kFreeFlag) != 0; }

  uint64_t label_bits = 0;
  uint64_t first_rel_ptr = kNoPointer;
  uint64_t prop_ptr = kNoPointer;
  uint32_t flags = 0;
  uint32_t version = 0;
};
static_assert(sizeof(NodeRecord) == 32 && offsetof(NodeRecord, first_rel_ptr) == 8 &&
              offsetof(NodeRecord, prop_ptr) == 16 && offsetof(NodeRecord, flags) == 24 &&
              offsetof(NodeRecord, version) == 28);

struct RelRecord {
  static constexpr FileId kFile = FileId::kRelationships;

  bool deleted() const { return (flags & kDeletedFlag) != 0; }
  bool free() const { return (flags & kFreeFlag) != 0; }

  NodeId src_id{};
  NodeId dst_id{};
  TypeId type_id{};
  uint32_t flags = 0;
  uint64_t next_src_ptr = kNoPointer;
  uint64_t next_dst_ptr = kNoPointer;
  uint64_t prop_ptr = kNoPointer;
};
static_assert(sizeof(RelRecord) == 48 && offsetof(RelRecord, dst_id) == 8 &&
              offsetof(RelRecord, type_id) == 16 && offsetof(RelRecord, flags) == 20 &&
              offsetof(RelRecord, next_src_ptr) == 24 && offsetof(RelRecord, next_dst_ptr) == 32 &&
              offsetof(RelRecord, prop_ptr) == 40);

template <typename Record>
inline constexpr uint64_t kRecordsPerPage = kPageBodyBytes / sizeof(Record);
static_assert(kRecordsPerPage<NodeRecord> == 255 && kRecordsPerPage<RelRecord> == 170);

constexpr uint64_t PointerTo(RelId id) { return Raw(id) * sizeof(RelRecord); }

// How many logical offsets a page of the store covers.
constexpr uint64_t LogicalPageBytes(FileId store) {
  if (store == FileId::kNodes) return kRecordsPerPage<NodeRecord> * sizeof(NodeRecord);
  if (store == FileId::kRelationships) return kRecordsPerPage<RelRecord> * sizeof(RelRecord);
  return kPageBodyBytes;
}

// The pages that hold a store's first `used_bytes`.
constexpr uint64_t PagesUsed(FileId store, uint64_t used_bytes) {
  return DivideRoundingUp(used_bytes, LogicalPageBytes(store));
}

// Deleted records count.
template <typename Record>
uint64_t SlotCount(const PageRoot& root) {
  return root[Record::kFile].used_bytes / sizeof(Record);
}

// A slot past the end reads as a deleted record.
template <typename Record>
[[gnu::always_inline]] inline Record ReadRecord(const PageRoot& root, uint64_t slot) {
  if (slot >= SlotCount<Record>(root)) return Record{.flags = kDeletedFlag};
  const PageGuard page(root[Record::kFile], slot / kRecordsPerPage<Record>);
  return Load<Record>(page.body() + slot % kRecordsPerPage<Record> * sizeof(Record));
}

// The slot just past the end appends.
template <typename Record>
void WriteRecord(PageWriter& pages, uint64_t slot, const Record& record) {
  char* body = pages.Write(Record::kFile, slot / kRecordsPerPage<Record>);
  Store(body + slot % kRecordsPerPage<Record> * sizeof(Record), record);
  if (slot == SlotCount<Record>(pages.root())) {
    pages.SetUsedBytes(Record::kFile, (slot + 1) * sizeof(Record));
  }
}

inline Error SlotNotFree(FileId store, uint64_t slot) {
  return {ErrorCode::kDataDamaged, "Slot {} of {} is to be reused, but is not free.", slot,
          FileName(store)};
}

template <typename Record>
Record FreeRecord(uint64_t next) {
  Record record;
  record.flags = kDeletedFlag | kFreeFlag;
  record.prop_ptr = next;
  return record;
}

// Adds free slots, until there are so many slots in all.
template <typename Record>
void AddUnlistedSlots(PageWriter& pages, uint64_t count) {
  constexpr uint64_t kPerPage = kRecordsPerPage<Record>;
  const auto record = FreeRecord<Record>(kUnlisted);
  for (uint64_t end = 0; (end = SlotCount<Record>(pages.root())) < count;) {
    if (end % kPerPage != 0 || count - end < kPerPage) {
      WriteRecord(pages, end, record);
      continue;
    }
    std::array<char, kPageBodyBytes> body{};
    for (uint64_t i = 0; i < kPerPage; ++i) Store(&body[i * sizeof(Record)], record);
    pages.Extend(Record::kFile, count / kPerPage, body.data());
    pages.SetUsedBytes(Record::kFile, count / kPerPage * kPerPage * sizeof(Record));
  }
}

// Calls visit(slot, record) for the live records from slot `from` up to `to`, while it returns
// true.
template <typename Record, typename Visitor>
void ScanRecords(const PageRoot& root, uint64_t from, Visitor&& visit, uint64_t to = ~uint64_t{0}) {
  const uint64_t count = std::min(to, SlotCount<Record>(root));
  for (uint64_t slot = from; slot < count;) {
    const uint64_t page_number = slot / kRecordsPerPage<Record>;
    const uint64_t end = std::min(count, (page_number + 1) * kRecordsPerPage<Record>);
    const PageGuard page(root[Record::kFile], page_number);
    const char* at = page.body() + slot % kRecordsPerPage<Record> * sizeof(Record);
    // The processor does not foresee the jump to the next page's frame.
    const char* ahead = root[Record::kFile].BodyHint(page_number + 1);
    if (ahead == nullptr) ahead = at;
    for (; slot < end; ++slot, at += sizeof(Record), ahead += sizeof(Record)) {
      __builtin_prefetch(ahead);
      const auto record = Load<Record>(at);
      if (!record.deleted() && !visit(slot, record)) return;
    }
  }
}

}  // namespace nexus
