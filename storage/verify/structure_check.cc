#include "storage/verify/structure_check.h"

#include "base/checksum.h"
#include "storage/adjacency/check.h"
#include "storage/btree/check.h"
#include "storage/checkpoint/label_files.h"
#include "storage/store/records.h"
#include "storage/verify/property_check.h"

namespace nexus {
namespace {

constexpr uint64_t kSlotsPerCheck = 4096;

class StructureCheck {
 public:
  StructureCheck(const GraphState& state, const Cancellation& cancellation, VerifyReport& report)
      : state_(state),
        pages_(state.pages),
        cancellation_(cancellation),
        report_(report),
        properties_(state),
        label_sums_(state.Names(NameKind::kLabel).size()),
        type_counts_(state.Names(NameKind::kType).size()) {}

  bool Run(bool with_paged_indexes) {
    cancellation_.Check(SlotCount<NodeRecord>(pages_) * sizeof(NodeSums));
    nodes_.resize(SlotCount<NodeRecord>(pages_));
    const uint64_t earlier_findings = report_.finding_count;
    ForEachSlot<NodeRecord>([&](uint64_t slot) { CheckNode(slot); });
    ForEachSlot<RelRecord>([&](uint64_t slot) { CheckRelationship(slot); });
    ForEachSlot<NodeRecord>([&](uint64_t slot) { CheckChain(slot); });
    report_.Try(Remedy::kRestore, [&] {
      CheckFreeSlots<NodeRecord>();
      CheckFreeSlots<RelRecord>();
    });
    report_.checked_structure = true;
    // What is derived cannot be compared with records that are wrong.
    if (report_.finding_count > earlier_findings) return false;
    CheckCounts();
    CheckLabels();
    if (!with_paged_indexes) return false;
    report_.Try(Remedy::kRebuildIndexes, [&] { CheckAdjacency(); });
    return report_.Try(Remedy::kRebuildIndexes, [&] { CheckTrees(); });
  }

 private:
  struct NodeSums {
    uint64_t chain_sum = 0;
    uint64_t adjacency_sum = 0;
    uint64_t chain_length : 62 = 0;
    uint64_t is_live : 1 = 0;
    uint64_t points_upwards : 1 = 0;
  };

  uint64_t Hash(uint64_t number) const {
    for (const uint64_t key : keys_) {
      const auto product = static_cast<unsigned __int128>(number ^ key) * 0x9E3779B97F4A7C15;
      number = static_cast<uint64_t>(product >> 64) ^ static_cast<uint64_t>(product);
    }
    return number;
  }
  uint64_t HashOfPointer(uint64_t pointer) const {
    return pointer == kNoPointer ? 0 : Hash(pointer);
  }
  uint64_t Hash(const adjacency::Entry& entry) const {
    return Hash(Hash(entry.relationship) + (uint64_t{entry.group} << 32 | entry.neighbor));
  }

  // Goes on after a record that is damaged.
  template <typename Record, typename Check>
  void ForEachSlot(Check check) {
    const uint64_t end = SlotCount<Record>(pages_);
    uint64_t slot = 0;
    const auto check_the_rest = [&] {
      while (slot < end) {
        if (slot % kSlotsPerCheck == 0) cancellation_.Check();
        check(slot++);
      }
    };
    while (!report_.Try(Remedy::kRestore, check_the_rest)) {
    }
  }

  template <typename Record>
  [[noreturn]] void Fail(uint64_t slot, std::string_view why) const {
    throw Error(ErrorCode::kDataDamaged, "{}, page {} is damaged: {} {} {}.",
                pages_[Record::kFile].file->path().string(), slot / kRecordsPerPage<Record>,
                Record::kFile == FileId::kNodes ? "node" : "relationship", slot, why);
  }

  template <typename Record>
  Record Read(uint64_t slot) const {
    const auto record = ReadRecord<Record>(pages_, slot);
    if (record.free() && !record.deleted()) Fail<Record>(slot, "is both live and free");
    return record;
  }

  void CheckNode(uint64_t slot) {
    const auto record = Read<NodeRecord>(slot);
    nodes_[slot].chain_sum -= HashOfPointer(record.first_rel_ptr);
    if (record.deleted()) return;
    nodes_[slot].is_live = 1;
    ++report_.nodes;
    const auto add_label = [&](uint64_t label) {
      if (label >= label_sums_.size()) Fail<NodeRecord>(slot, "has an unknown label");
      label_sums_[label] += Hash(slot);
    };
    for (uint64_t bits = record.label_bits; bits != 0; bits &= bits - 1)
      add_label(std::countr_zero(bits));

    const std::optional<Value> hidden = properties_.CheckChain(record.prop_ptr);
    const List* more = hidden ? hidden->If<List>() : nullptr;
    if (((record.flags & kMoreLabelsFlag) != 0) != hidden.has_value() ||
        (hidden && more == nullptr)) {
      Fail<NodeRecord>(slot, "has lost its list of further labels");
    }
    int64_t least = kInlineLabels;
    for (size_t i = 0; more != nullptr && i < more->size(); ++i) {
      const int64_t* label = (*more)[i].If<int64_t>();
      if (label == nullptr || *label < least) Fail<NodeRecord>(slot, "has a bad list of labels");
      add_label(*label);
      least = *label + 1;
    }
  }

  void CheckRelationship(uint64_t slot) {
    const auto record = Read<RelRecord>(slot);
    if (record.free()) return;
    const auto link = [&](NodeId node, uint64_t next) {
      if (Raw(node) >= nodes_.size() || (!record.deleted() && nodes_[Raw(node)].is_live == 0)) {
        Fail<RelRecord>(slot, fmt::format("joins node {}, which does not exist", node));
      }
      NodeSums& sums = nodes_[Raw(node)];
      sums.chain_sum += Hash(PointerTo(RelId{slot})) - HashOfPointer(next);
      ++sums.chain_length;
      if (next != kNoPointer && next >= PointerTo(RelId{slot})) sums.points_upwards = 1;
    };
    link(record.src_id, record.next_src_ptr);
    if (record.dst_id != record.src_id) {
      link(record.dst_id, record.next_dst_ptr);
    } else if (record.next_dst_ptr != record.next_src_ptr) {
      Fail<RelRecord>(slot, "is a loop whose two pointers differ");
    }
    if (record.deleted()) return;

    ++report_.relationships;
    if (Raw(record.type_id) >= type_counts_.size()) Fail<RelRecord>(slot, "has an unknown type");
    ++type_counts_[Raw(record.type_id)];
    adjacency::ForEachEnd({RelId{slot}, record.type_id, record.src_id, record.dst_id},
                          [&](NodeId node, const adjacency::Entry& entry) {
                            nodes_[Raw(node)].adjacency_sum += Hash(entry);
                          });
    if (properties_.CheckChain(record.prop_ptr)) Fail<RelRecord>(slot, "has labels");
  }

  void CheckChain(uint64_t slot) {
    const NodeSums& sums = nodes_[slot];
    if (sums.chain_sum == 0 && sums.points_upwards == 0) return;
    uint64_t length = 0;
    for (uint64_t at = ReadRecord<NodeRecord>(pages_, slot).first_rel_ptr; at != kNoPointer;) {
      const uint64_t id = at / sizeof(RelRecord);
      const auto record = ReadRecord<RelRecord>(pages_, id);
      const bool starts = record.src_id == NodeId{slot};
      if (at % sizeof(RelRecord) != 0 || id >= SlotCount<RelRecord>(pages_) || record.free() ||
          (!starts && record.dst_id != NodeId{slot})) {
        Fail<NodeRecord>(slot,
                         fmt::format("has a chain that strays to offset {} of rels.store", at));
      }
      if (++length > sums.chain_length) Fail<NodeRecord>(slot, "has a chain that runs in a circle");
      if (length % kSlotsPerCheck == 0) cancellation_.Check();
      at = starts ? record.next_src_ptr : record.next_dst_ptr;
    }
    if (length < sums.chain_length) {
      Fail<NodeRecord>(slot, fmt::format("has a chain that misses {} of its relationships",
                                         sums.chain_length - length));
    }
  }

  template <typename Record>
  void CheckFreeSlots() const {
    uint64_t least = 0;
    for (uint64_t at = state_.space.first_free[Raw(Record::kFile)]; at != kNoPointer;) {
      const uint64_t slot = at / sizeof(Record);
      const auto record = ReadRecord<Record>(pages_, slot);
      if (at % sizeof(Record) != 0 || at < least || !record.free()) {
        Fail<Record>(slot, "does not belong where it is in the list of free slots");
      }
      least = at + 1;
      at = record.prop_ptr;
    }
  }

  void CheckCounts() {
    const auto compare = [&](std::string_view what, uint64_t kept, uint64_t found) {
      if (kept == found) return;
      report_.Add(
          fmt::format("{} counts {} {}, but the stores hold {}.", kCatalogFile, kept, what, found),
          Remedy::kRebuildIndexes);
    };
    compare("nodes", state_.node_count, report_.nodes);
    compare("relationships", state_.relationship_count, report_.relationships);
    for (uint32_t type = 0; type < type_counts_.size(); ++type) {
      compare("relationships of the type " + Quoted(state_.Names(NameKind::kType).Name(type)),
              state_.type_counts[type], type_counts_[type]);
    }
  }

  void CheckLabels() {
    std::vector<NodeId> batch(kSlotsPerCheck);
    for (uint32_t label = 0; label < label_sums_.size(); ++label) {
      const LabelSet* set = state_.labels[label].get();
      if (set == nullptr) continue;
      uint64_t size = 0;
      for (uint64_t from = 0; from < kMaxNodes;) {
        const size_t count = set->Read(NodeId{from}, batch);
        for (size_t i = 0; i < count; ++i) label_sums_[label] -= Hash(Raw(batch[i]));
        size += count;
        from = count < batch.size() ? kMaxNodes : Raw(batch.back()) + 1;
      }
      if (label_sums_[label] == 0 && size == set->size()) continue;
      report_.Add(
          fmt::format("{} does not list the nodes that have the label {}.", LabelFileName(label),
                      Quoted(state_.Names(NameKind::kLabel).Name(label))),
          Remedy::kRebuildIndexes);
    }
  }

  void CheckAdjacency() {
    adjacency::Checker checker(pages_);
    for (uint64_t node = 0; node < nodes_.size(); ++node) {
      if (node % kSlotsPerCheck == 0) cancellation_.Check();
      uint64_t sum = 0;
      checker.CheckList(NodeId{node}, [&](const adjacency::Entry& entry) { sum += Hash(entry); });
      if (sum == nodes_[node].adjacency_sum) continue;
      report_.Add(fmt::format("{} does not list the relationships of node {}.",
                              FileName(FileId::kAdjacencyBlocks), node),
                  Remedy::kRebuildIndexes);
    }
    checker.CheckUnused(state_.adjacency_space, nodes_.size());
  }

  void CheckTrees() const {
    uint64_t entries = 0;
    btree::CheckForest(pages_, state_.trees, [&](const btree::Tree&, std::string_view) {
      if (++entries % kSlotsPerCheck == 0) cancellation_.Check();
    });
  }

  const GraphState& state_;
  const PageRoot& pages_;
  const Cancellation& cancellation_;
  VerifyReport& report_;
  const std::array<uint64_t, 2> keys_{RandomNumber(), RandomNumber()};
  PropertyCheck properties_;
  std::vector<NodeSums> nodes_;
  std::vector<uint64_t> label_sums_;
  std::vector<uint64_t> type_counts_;
};

}  // namespace

bool CheckStructure(const GraphState& state, bool with_paged_indexes,
                    const Cancellation& cancellation, VerifyReport& report) {
  return StructureCheck(state, cancellation, report).Run(with_paged_indexes);
}

}  // namespace nexus
