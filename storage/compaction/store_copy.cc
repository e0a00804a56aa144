#include "storage/compaction/store_copy.h"

#include "base/memory.h"
#include "base/scheduler/job.h"

namespace nexus {
namespace {

class StoreCopy {
 public:
  StoreCopy(Draft& draft, const StoreCopyOptions& options)
      : old_(draft.base()->pages),
        space_(draft.state().space),
        pages_(draft.graph().pages()),
        options_(options),
        strings_(BatchBytes(draft.writer().limits.max_transaction_bytes / 2)),
        properties_(pages_, strings_, space_.dead_bytes) {
    RequireMemory(SlotCount<NodeRecord>(old_) * sizeof(uint64_t));
    heads_.resize(SlotCount<NodeRecord>(old_), kNoPointer);
  }

  // Relationships first, so that each node's record is written once, with its chain's head.
  void Run() {
    space_.dead_bytes = 0;
    Copy<RelRecord>([&](uint64_t slot, RelRecord& record) {
      record.next_src_ptr = Head(slot, record.src_id);
      record.next_dst_ptr = Head(slot, record.dst_id);
      Head(slot, record.src_id) = Head(slot, record.dst_id) = PointerTo(RelId{slot});
    });
    Copy<NodeRecord>(
        [&](uint64_t slot, NodeRecord& record) { record.first_rel_ptr = heads_[slot]; });
  }

 private:
  static constexpr uint64_t kSlotsPerStep = 1024;

  template <typename Record, typename Relink>
  void Copy(Relink relink) {
    uint64_t& first_free = space_.first_free[Raw(Record::kFile)] = kNoPointer;
    uint64_t last_free = 0;
    const auto entity = static_cast<EntityKind>(Record::kFile);
    const uint64_t live_end = LiveEnd<Record>();
    for (uint64_t slot = 0; slot < SlotCount<Record>(old_); ++slot, ++copied_) {
      if (slot == live_end && options_.may_cut_off(entity)) break;
      auto record = ReadRecord<Record>(old_, slot);
      if (record.deleted() && IsHeld(entity, slot)) {
        record = FreeRecord<Record>(kUnlisted);
      } else if (record.deleted()) {
        record = FreeRecord<Record>(kNoPointer);
        if (first_free == kNoPointer) {
          first_free = slot * sizeof(Record);
        } else {
          WriteRecord(pages_, last_free, FreeRecord<Record>(slot * sizeof(Record)));
        }
        last_free = slot;
      } else {
        relink(slot, record);
        record.prop_ptr = properties_.Copy(old_, record.prop_ptr);
      }
      WriteRecord(pages_, slot, record);
      pages_.Spill();
      if (slot % kSlotsPerStep != 0) continue;
      options_.progress.Report(copied_, SlotCount<NodeRecord>(old_) + SlotCount<RelRecord>(old_));
      options_.check();
    }
  }

  template <typename Record>
  uint64_t LiveEnd() const {
    uint64_t end = SlotCount<Record>(old_);
    while (end > 0 && ReadRecord<Record>(old_, end - 1).deleted()) --end;
    return end;
  }

  bool IsHeld(EntityKind entity, uint64_t slot) const {
    const IdAllocator::Ranges& held = options_.held_ids[Raw(entity)];
    const auto after = held.upper_bound(slot);
    return after != held.begin() && slot < std::prev(after)->second;
  }

  uint64_t& Head(uint64_t relationship, NodeId node) {
    if (Raw(node) >= heads_.size()) {
      throw Error(ErrorCode::kDataDamaged,
                  "rels.store is damaged: relationship {} joins node {}, which does not exist. "
                  "Restore the database from a backup.",
                  relationship, node);
    }
    return heads_[Raw(node)];
  }

  const PageRoot& old_;
  StoreSpace& space_;
  PageWriter& pages_;
  const StoreCopyOptions& options_;
  StringWriter strings_;
  PropertyWriter properties_;
  std::vector<uint64_t> heads_;
  uint64_t copied_ = 0;
};

}  // namespace

void CopyStores(Draft& draft, const StoreCopyOptions& options) { StoreCopy(draft, options).Run(); }

}  // namespace nexus
