#include "cypher/value/compare.h"

#include <absl/hash/hash.h>

#include <algorithm>
#include <cmath>

namespace nexus::cypher {
namespace {

constexpr int64_t kNanosPerSecond = 1'000'000'000;

// Exact: a long double holds every integer and every float.
std::partial_ordering CompareNumbers(const Datum& left, const Datum& right) {
  static_assert(std::numeric_limits<long double>::digits >= 64);
  if (left.is(Kind::kInteger) && right.is(Kind::kInteger)) {
    return left.integer() <=> right.integer();
  }
  const auto widen = [](const Datum& number) -> long double {
    if (number.is(Kind::kInteger)) return static_cast<long double>(number.integer());
    return number.number();
  };
  return widen(left) <=> widen(right);
}

std::weak_ordering WithNanLast(std::partial_ordering order, double left, double right) {
  if (order == std::partial_ordering::unordered) return std::isnan(left) <=> std::isnan(right);
  return order < 0   ? std::weak_ordering::less
         : order > 0 ? std::weak_ordering::greater
                     : std::weak_ordering::equivalent;
}

std::weak_ordering OrderPoints(const Point& left, const Point& right) {
  if (left.srid != right.srid) return left.srid <=> right.srid;
  for (const auto& [a, b] : {std::pair(left.x, right.x), std::pair(left.y, right.y),
                             std::pair(left.z.value_or(0), right.z.value_or(0))}) {
    if (const auto order = WithNanLast(a <=> b, a, b); order != 0) return order;
  }
  return std::weak_ordering::equivalent;
}

// By length, with a month of 30.436875 days, then by the fields.
auto DurationKey(const Duration& duration) {
  __extension__ using Wide = __int128;
  const Wide seconds =
      Wide{duration.months} * 2'629'746 + Wide{duration.days} * 86'400 + duration.seconds;
  return std::tuple(seconds, duration.nanos, duration.months, duration.days);
}

auto TimeKey(const Time& time) {
  return std::pair(time.nanos - time.offset_seconds * kNanosPerSecond, time.offset_seconds);
}

auto DateTimeKey(const DateTime& time) {
  return std::tie(time.seconds, time.nanos, time.offset_seconds, time.zone);
}

std::weak_ordering OrderPaths(const Path& left, const Path& right) {
  for (size_t i = 0;; ++i) {
    if (left.nodes[i] != right.nodes[i]) return left.nodes[i] <=> right.nodes[i];
    if (i == left.relationships.size() || i == right.relationships.size()) {
      return left.nodes.size() <=> right.nodes.size();
    }
    if (left.relationships[i] != right.relationships[i]) {
      return left.relationships[i] <=> right.relationships[i];
    }
  }
}

// The smaller map first, then by the keys, then by the values.
std::weak_ordering OrderMaps(const Entries& left, const Entries& right) {
  if (left.size() != right.size()) return left.size() <=> right.size();
  for (size_t i = 0; i < left.size(); ++i) {
    if (const auto order = left[i].key <=> right[i].key; order != 0) return order;
  }
  for (size_t i = 0; i < left.size(); ++i) {
    if (const auto order = Order(left[i].value, right[i].value); order != 0) return order;
  }
  return std::weak_ordering::equivalent;
}

// Plain maps have none, and come first.
std::optional<std::pair<bool, int64_t>> VirtualIdentity(const Datum& map) {
  if (!map.is_virtual()) return std::nullopt;
  return std::pair(map.virtual_entity().is_node(), map.virtual_entity().id);
}

bool AreAlikeButForValues(const Datum& left, const Datum& right) {
  return VirtualIdentity(left) == VirtualIdentity(right) &&
         std::ranges::equal(left.map(), right.map(), {}, &Entry::key, &Entry::key);
}

template <typename Sequence, typename Projection>
std::optional<bool> AllEqual(const Sequence& left, const Sequence& right, Projection value) {
  std::optional<bool> result = true;
  for (size_t i = 0; i < left.size(); ++i) {
    const auto equal = Equal(std::invoke(value, left[i]), std::invoke(value, right[i]));
    if (equal == false) return false;
    if (!equal) result.reset();
  }
  return result;
}

template <typename Sequence, typename Projection>
std::optional<std::partial_ordering> CompareInTurn(const Sequence& left, const Sequence& right,
                                                   Projection value) {
  for (size_t i = 0; i < std::min(left.size(), right.size()); ++i) {
    const auto order = Compare(std::invoke(value, left[i]), std::invoke(value, right[i]));
    if (!order || *order != 0) return order;
  }
  return left.size() <=> right.size();
}

// Debian's Abseil leaves a std::string_view to std::hash, which is slower and has no seed.
uint64_t HashBytes(std::string_view bytes) {
  return absl::HashOf(absl::string_view(bytes.data(), bytes.size()));
}

uint64_t HashFloat(double number) {
  if (std::isnan(number)) return 1;
  const std::optional<int64_t> whole = ExactInteger(number);
  return whole ? absl::HashOf(static_cast<uint64_t>(*whole)) : absl::HashOf(number);
}

}  // namespace

std::optional<bool> Equal(const Datum& left, const Datum& right) {
  if (left.is_null() || right.is_null()) return std::nullopt;
  if (left.is_number() && right.is_number()) return CompareNumbers(left, right) == 0;
  if (left.kind() != right.kind()) return false;
  switch (left.kind()) {
    case Kind::kString:
      return left.string() == right.string();
    case Kind::kList:
      if (left.list().size() != right.list().size()) return false;
      return AllEqual(left.list(), right.list(), std::identity());
    case Kind::kMap:
      if (!AreAlikeButForValues(left, right)) return false;
      return AllEqual(left.map(), right.map(), &Entry::value);
    default:
      return Order(left, right) == 0;
  }
}

std::optional<std::partial_ordering> Compare(const Datum& left, const Datum& right) {
  if (left.is_number() && right.is_number()) return CompareNumbers(left, right);
  if (left.kind() != right.kind() || left.is_null()) return std::nullopt;
  switch (left.kind()) {
    case Kind::kList:
      return CompareInTurn(left.list(), right.list(), std::identity());
    case Kind::kMap:
      if (!AreAlikeButForValues(left, right)) return Order(left, right);
      return CompareInTurn(left.map(), right.map(), &Entry::value);
    case Kind::kDuration:
    case Kind::kPoint:
      if (Order(left, right) == 0) return std::partial_ordering::equivalent;
      return std::nullopt;
    default:
      return Order(left, right);
  }
}

std::weak_ordering Order(const Datum& left, const Datum& right) {
  // This spares reading a long list that many rows share.
  if (left.word() == right.word() && left.bits()[0] == right.bits()[0])
    return std::weak_ordering::equivalent;
  if (left.is_number() && right.is_number()) {
    return WithNanLast(CompareNumbers(left, right), left.number(), right.number());
  }
  if (left.kind() != right.kind()) return left.kind() <=> right.kind();
  if (left.is_plain_moment() && right.is_plain_moment()) {
    return std::pair(static_cast<int64_t>(left.word()), left.bits()[0]) <=>
           std::pair(static_cast<int64_t>(right.word()), right.bits()[0]);
  }
  switch (left.kind()) {
    case Kind::kString:
      return left.string() <=> right.string();
    case Kind::kBytes:
      return left.bytes() <=> right.bytes();
    case Kind::kList:
      return std::lexicographical_compare_three_way(
          left.list().begin(), left.list().end(), right.list().begin(), right.list().end(), Order);
    case Kind::kMap:
      if (const auto order = VirtualIdentity(left) <=> VirtualIdentity(right); order != 0)
        return order;
      return OrderMaps(left.map(), right.map());
    case Kind::kPath:
      return OrderPaths(left.path(), right.path());
    case Kind::kPoint:
      return OrderPoints(left.point(), right.point());
    case Kind::kDateTime:
      return DateTimeKey(left.date_time()) <=> DateTimeKey(right.date_time());
    case Kind::kLocalDateTime:
      return std::pair(left.local_date_time().seconds, left.local_date_time().nanos) <=>
             std::pair(right.local_date_time().seconds, right.local_date_time().nanos);
    case Kind::kTime:
      return TimeKey(left.time()) <=> TimeKey(right.time());
    case Kind::kDuration:
      return DurationKey(left.duration()) <=> DurationKey(right.duration());
    default:
      return static_cast<int64_t>(left.word()) <=> static_cast<int64_t>(right.word());
  }
}

bool Equivalent(const Datum& left, const Datum& right) {
  if (left.is(Kind::kString) && right.is(Kind::kString)) return left.string() == right.string();
  return Order(left, right) == 0;
}

uint64_t Hash(const Datum& datum) {
  uint64_t hash = 0;
  switch (datum.kind()) {
    case Kind::kFloat:
      return HashFloat(datum.number());
    case Kind::kString:
      return HashBytes(datum.string());
    case Kind::kBytes:
      return HashBytes(datum.bytes());
    case Kind::kList:
      for (const Datum& item : datum.list()) hash = absl::HashOf(hash, Hash(item));
      return hash;
    case Kind::kMap:
      for (const auto& [key, value] : datum.map()) hash = absl::HashOf(hash, key, Hash(value));
      return hash;
    case Kind::kPath:
      return absl::HashOf(datum.path().nodes, datum.path().relationships);
    case Kind::kPoint:
      return absl::HashOf(HashFloat(datum.point().x), HashFloat(datum.point().y));
    case Kind::kDateTime:
      return absl::HashOf(datum.date_time().seconds, datum.date_time().nanos);
    case Kind::kLocalDateTime:
      return absl::HashOf(datum.local_date_time().seconds, datum.local_date_time().nanos);
    case Kind::kTime:
      return absl::HashOf(datum.time().nanos);
    case Kind::kDuration:
      return absl::HashOf(datum.duration().months, datum.duration().days, datum.duration().seconds,
                          datum.duration().nanos);
    default:
      return absl::HashOf(datum.word());
  }
}

}  // namespace nexus::cypher
