#include "storage/index/tree/check.h"

#include "base/checksum.h"
#include "storage/btree/check.h"
#include "storage/index/entity_reader.h"
#include "storage/index/range/key.h"

namespace nexus {

void CheckRangeIndexes(const GraphState& state, const Cancellation& cancellation,
                       VerifyReport& report) {
  const uint64_t seed = RandomNumber();
  uint64_t steps = 0;
  const auto step = [&] {
    if (++steps % 4096 == 0) cancellation.Check();
  };
  std::map<uint32_t, uint64_t> sums;
  btree::CheckForest(state.pages, state.range_trees,
                     [&](const btree::Tree& tree, std::string_view entry) {
                       sums[tree.id] += Xxh3(entry, seed);
                       step();
                     });

  std::string entry;
  for (const IndexDefinition& index : state.schema->indexes) {
    if (index.kind != IndexKind::kRange) continue;
    const EntityKind kind = index.target.entity;
    // Every slot, as the label index may be wrong too.
    const uint64_t end = kind == EntityKind::kNode ? SlotCount<NodeRecord>(state.pages)
                                                   : SlotCount<RelRecord>(state.pages);
    uint64_t sum = 0;
    for (uint64_t id = 0; id < end; ++id, step()) {
      const range::StoredEntity entity(state.pages, kind, id);
      if (entity.ReadKeys(index.target, entry) == range::Presence::kNotIndexed) continue;
      range::MakeEntry(entry, id);
      sum += Xxh3(entry, seed);
    }
    if (sum == sums[index.id]) continue;
    report.Add(fmt::format("{} does not list what belongs in the index {}.",
                           FileName(FileId::kRangeTrees), Quoted(index.name)),
               Remedy::kRebuildIndexes);
  }
}

}  // namespace nexus
