#include "storage/column/stored_run.h"

#include <algorithm>

#include "storage/page/uncached_read.h"

namespace nexus::column {
namespace {

constexpr uint64_t kMaxWindowPages = 128;

template <typename Record>
bool LacksPageOf(const PageRoot& root, uint64_t id) {
  return root[Record::kFile].BodyHint(id / kRecordsPerPage<Record>) == nullptr;
}

}  // namespace

bool IsOnlyOnDisk(const PageRoot& root, EntityKind entity, uint64_t id) {
  return entity == EntityKind::kNode ? LacksPageOf<NodeRecord>(root, id)
                                     : LacksPageOf<RelRecord>(root, id);
}

void StoredRun::Window::Read(const FileTable& table, uint64_t first_page, uint64_t last_page) {
  const uint64_t end = std::min({last_page + 1, first_page + kMaxWindowPages, table.page_count});
  first_page_ = first_page;
  for (uint64_t page = first_page; page < end; ++page) {
    if (table.BodyHint(page) == nullptr) {
      return AppendPagesUncached(table, first_page, end - first_page, pages_);
    }
  }
}

const char* StoredRun::Window::Body(uint64_t page) const {
  const uint64_t place = page - first_page_;
  if (place >= pages_.size() / kPageBytes) return nullptr;
  return &pages_[place * kPageBytes + sizeof(PageHeader)];
}

StoredRun::StoredRun(const PageRoot& root, EntityKind entity, uint64_t first_id, uint64_t count)
    : root_(root) {
  entity == EntityKind::kNode ? ReadHeads<NodeRecord>(first_id, count)
                              : ReadHeads<RelRecord>(first_id, count);
  uint64_t lowest = kNoPointer;
  uint64_t highest = 0;
  for (const uint64_t head : heads_) {
    lowest = std::min(lowest, head);
    if (head != kNoPointer) highest = std::max(highest, head);
  }
  // Later changes have moved some chains further on, never back.
  if (lowest == kNoPointer) return;
  properties_.Read(root[FileId::kProperties], lowest / kPageBodyBytes, highest / kPageBodyBytes);
}

template <typename Record>
void StoredRun::ReadHeads(uint64_t first_id, uint64_t count) {
  constexpr uint64_t kPerPage = kRecordsPerPage<Record>;
  const uint64_t end = std::min(first_id + count, SlotCount<Record>(root_));
  if (end <= first_id) return;
  Window records;
  records.Read(root_[Record::kFile], first_id / kPerPage, (end - 1) / kPerPage);
  heads_.reserve(end - first_id);
  for (uint64_t id = first_id; id < end; ++id) {
    const char* body = records.Body(id / kPerPage);
    const Record record = body != nullptr ? Load<Record>(body + id % kPerPage * sizeof(Record))
                                          : ReadRecord<Record>(root_, id);
    heads_.push_back(record.deleted() ? kNoPointer : record.prop_ptr);
  }
}

std::optional<PropertyRecord> StoredRun::Find(uint64_t place, KeyId key) const {
  uint64_t offset = heads_[place];
  std::optional<PropertyRecord> found;
  while (const char* body = properties_.Body(offset / kPageBodyBytes)) {
    offset = WalkPropertiesInPage(root_[FileId::kProperties], body, offset,
                                  [&](uint64_t, const PropertyRecord& record) {
                                    if (record.key_id == key) found = record;
                                    return !found;
                                  });
  }
  return found ? found : FindRecordInChain(root_, offset, key);
}

}  // namespace nexus::column
