#include "storage/index/tree/check.h"

#include "base/checksum.h"
#include "storage/btree/position.h"

namespace nexus::tree {
namespace {

// Both sides are reduced to a sum of keyed hashes, so neither is sorted or held in memory.
class Check final : public IndexCheck {
 public:
  Check(IndexKind kind, ReadKey read_key, const Context& context)
      : kind_(kind), read_key_(read_key), context_(context) {}

  void Run(const IndexedState& state) override {
    state.ForEachIndex(kind_, [&](const IndexDefinition& index) {
      context_.report.Try(Remedy::kRebuildIndexes, [&] {
        if (SumTree(state, index) == SumStores(state, index)) return;
        throw Error(ErrorCode::kDataDamaged, "{} does not list what belongs in the index {}.",
                    FileName(btree::kFile), Quoted(index.name));
      });
    });
  }

 private:
  static constexpr uint64_t kStepsPerCheck = 4096;

  uint64_t SumTree(const IndexedState& state, const IndexDefinition& index) const {
    btree::Position position;
    position.Seek(state.pages, state.trees[index.id], "");
    uint64_t sum = 0;
    for (uint64_t count = kStepsPerCheck; count == kStepsPerCheck;) {
      context_.cancellation.Check();
      count = 0;
      position.Walk(false, [&](std::string_view entry) {
        if (count == kStepsPerCheck) return false;
        sum += Xxh3(entry, seed_);
        ++count;
        return true;
      });
    }
    return sum;
  }

  uint64_t SumStores(const IndexedState& state, const IndexDefinition& index) const {
    const EntityKind entity = index.target.entity;
    // Every slot, as the label index may be wrong too.
    const uint64_t end = entity == EntityKind::kNode ? SlotCount<NodeRecord>(state.pages)
                                                     : SlotCount<RelRecord>(state.pages);
    std::string entry;
    uint64_t sum = 0;
    for (uint64_t id = 0; id < end; ++id) {
      if (id % kStepsPerCheck == 0) context_.cancellation.Check();
      if (read_key_({state.pages, entity, id}, index.target, entry) == Presence::kNotIndexed)
        continue;
      AppendId(entry, id);
      sum += Xxh3(entry, seed_);
    }
    return sum;
  }

  const IndexKind kind_;
  const ReadKey read_key_;
  const Context context_;
  const uint64_t seed_ = RandomNumber();
};

}  // namespace

std::unique_ptr<IndexCheck> NewCheck(IndexKind kind, ReadKey read_key,
                                     const IndexCheck::Context& context) {
  return std::make_unique<Check>(kind, read_key, context);
}

}  // namespace nexus::tree
