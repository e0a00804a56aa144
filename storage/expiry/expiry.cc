#include "storage/expiry/expiry.h"

#include <algorithm>
#include <cmath>

#include "storage/index/range/cursor.h"

namespace nexus {
namespace {

constexpr int64_t kLeastUnixMillis = 100'000'000'000;
// Some 3,000 years away. Later times never come, and earlier ones have passed.
constexpr int64_t kFarOffSeconds = kLeastUnixMillis;
constexpr int64_t kSecondsInDay = 86'400;

// In each, the index's order is that of time.
std::vector<IndexRange> ExpiryRanges() {
  using Bound = IndexRange::Bound;
  return {{.upper = Bound{kLeastUnixMillis}},
          {.lower = Bound{kLeastUnixMillis, true}, .upper = Bound{kFarOffSeconds * 1000}},
          {.upper = Bound{DateTime{kFarOffSeconds}}},
          {.upper = Bound{LocalDateTime{kFarOffSeconds}}},
          {.upper = Bound{Date{kFarOffSeconds / kSecondsInDay}}}};
}

std::optional<ExpiryTime> ExpiryOf(const Value& value) {
  const auto in_seconds = [](auto seconds, double nanos = 0) {
    return static_cast<double>(seconds) * 1000 + nanos / 1e6;
  };
  const auto of_number = [&](auto number) {
    const auto real = static_cast<double>(number);
    return real < kLeastUnixMillis ? in_seconds(real) : real;
  };
  double millis = NAN;
  if (const auto* integer = value.If<int64_t>()) millis = of_number(*integer);
  if (const auto* whole = value.If<uint64_t>()) millis = of_number(*whole);
  if (const auto* real = value.If<double>()) millis = of_number(*real);
  if (const auto* zoned = value.If<DateTime>()) millis = in_seconds(zoned->seconds, zoned->nanos);
  if (const auto* local = value.If<LocalDateTime>())
    millis = in_seconds(local->seconds, local->nanos);
  if (const auto* date = value.If<Date>()) millis = in_seconds(date->days) * kSecondsInDay;
  if (!(millis < in_seconds(kFarOffSeconds))) return std::nullopt;
  return ExpiryTime(std::chrono::milliseconds(std::llround(std::ceil(std::max(millis, 0.0)))));
}

// Calls visit(entity, id, time) for the entries of each range in turn, until it returns false.
void ForEachExpiring(const GraphView& view, const auto& visit) {
  for (const IndexDefinition& index : view.schema()->indexes) {
    if (!index.expires) continue;
    for (const IndexRange& range : ExpiryRanges()) {
      IndexCursor cursor;
      cursor.Seek(view.indexes(), index, range);
      for (uint64_t id = 0; cursor.Read({&id, 1}) == 1;) {
        const StoredEntity entity(view.state().pages, index.target.entity, id);
        const std::optional<ExpiryTime> time =
            ExpiryOf(entity.Find(index.target.keys[0]).value_or(Null()));
        if (!time || !visit(index.target.entity, id, *time)) break;
      }
    }
  }
}

}  // namespace

bool HasExpiry(const Schema& schema) {
  return std::ranges::any_of(schema.indexes, &IndexDefinition::expires);
}

std::optional<ExpiryTime> NextExpiry(const GraphView& view) {
  std::optional<ExpiryTime> earliest;
  ForEachExpiring(view, [&](EntityKind, uint64_t, ExpiryTime time) {
    earliest = std::min(time, earliest.value_or(time));
    return false;
  });
  return earliest;
}

size_t DeleteExpired(WriteTransaction& transaction, ExpiryTime now, size_t max_count) {
  std::vector<std::pair<EntityKind, uint64_t>> expired;
  ForEachExpiring(transaction, [&](EntityKind entity, uint64_t id, ExpiryTime time) {
    if (time > now || expired.size() == max_count) return false;
    expired.emplace_back(entity, id);
    return true;
  });

  size_t count = 0;
  const auto delete_relationship = [&](RelId id) {
    if (!transaction.FindRelationship(id)) return;
    transaction.DeleteRelationship(id);
    ++count;
  };
  std::vector<Neighbor> neighbors(max_count);
  for (const auto& [entity, id] : expired) {
    if (count == max_count) break;
    if (entity == EntityKind::kRelationship) {
      delete_relationship(RelId{id});
      continue;
    }
    NeighborPosition start;
    const std::span room = std::span(neighbors).first(max_count - count);
    const size_t found =
        transaction.ReadNeighbors(NodeId{id}, Direction::kBoth, TypeFilter::Any(), start, room);
    for (const Neighbor& neighbor : room.first(found)) delete_relationship(neighbor.relationship);
    if (found == room.size() || !transaction.Exists(NodeId{id})) continue;
    transaction.DeleteNode(NodeId{id});
    ++count;
  }
  return count;
}

}  // namespace nexus
