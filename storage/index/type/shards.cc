#include "storage/index/type/shards.h"

#include <algorithm>
#include <atomic>

#include "base/checksum.h"

namespace nexus::type_index {
namespace {

size_t ReadAllOfType(const IndexedState& state, TypeId type, RelId from, std::span<RelId> out) {
  size_t count = 0;
  const uint64_t end = CountShards(state);
  for (uint64_t number = Raw(from) / kShardIds; number < end && count < out.size(); ++number) {
    const auto& members = ShardsOf(state)[number]->by_type[Raw(type)];
    if (!members) continue;
    const uint64_t first = number * kShardIds;
    const std::span<RelId> room = out.subspan(count);
    const size_t found = members->Read(RelId{std::max(Raw(from), first) - first}, room);
    for (RelId& id : room.first(found)) id = RelId{Raw(id) + first};
    count += found;
  }
  return count;
}

size_t ReadOneType(const IndexView& view, TypeId type, RelId from, std::span<RelId> out) {
  if (view.reads != nullptr) view.reads->NoteScan(EntityKind::kRelationship, Raw(type));
  const auto read = [&](std::span<RelId> room) {
    const size_t count = ReadAllOfType(view.state, type, from, room);
    if (count > 0) from = RelId{Raw(room[count - 1]) + 1};
    return count;
  };
  if (view.restriction == nullptr) return read(out);
  return ReadKept(out, read, [&](RelId id) { return view.restriction->Shows(id); });
}

}  // namespace

Shard::Shard() {
  static std::atomic<uint64_t> next_serial = RandomNumber();
  serial = next_serial.fetch_add(1, std::memory_order_relaxed);
}

uint64_t CountShards(const EntityReader& entities) {
  return (SlotCount<RelRecord>(entities.pages) + kShardIds - 1) / kShardIds;
}

std::shared_ptr<Shard> BuildShard(const EntityReader& entities, uint64_t number,
                                  CheckForStop check) {
  constexpr uint64_t kSlotsPerCheck = 4096;
  auto shard = std::make_shared<Shard>();
  const uint64_t first = number * kShardIds;
  const uint64_t end = std::min(first + kShardIds, SlotCount<RelRecord>(entities.pages));
  const auto add = [&](uint64_t slot, const RelRecord& record) {
    if (Raw(record.type_id) >= entities.Names(NameKind::kType).size()) {
      throw Error(ErrorCode::kDataDamaged,
                  "rels.store is damaged: relationship {} has no known type.", slot);
    }
    Unshare(shard->by_type.Mutable(Raw(record.type_id))).Add(RelId{slot - first});
    return true;
  };
  for (uint64_t from = first; from < end; from += kSlotsPerCheck) {
    check();
    ScanRecords<RelRecord>(entities.pages, from, add, from + kSlotsPerCheck);
  }
  return shard;
}

size_t Read(const IndexView& view, std::span<const TypeId> types, RelId from,
            std::span<RelId> out) {
  if (types.size() == 1) return ReadOneType(view, types.front(), from, out);
  std::vector<RelId> first;
  std::vector<RelId> merged;
  for (const TypeId type : types) {
    const size_t count = ReadOneType(view, type, from, out);
    merged.clear();
    std::ranges::set_union(first, out.first(count), std::back_inserter(merged));
    merged.resize(std::min(merged.size(), out.size()));
    first.swap(merged);
  }
  std::ranges::copy(first, out.begin());
  return first.size();
}

}  // namespace nexus::type_index
