// The key of a point, big-endian:
//
//   u32 SRID | 16 bytes: the bits of x and y, interleaved | u64 z, if it has one
//
// The entries of one coordinate system thus lie along a Z-order curve, on which points that are
// near each other mostly are too. The curve covers every double, so an index has no bounds to
// configure.
#pragma once

#include <array>
#include <optional>

#include "storage/index/tree/entry.h"

namespace nexus::point {

// A place on the curve: x and y, as integers that sort as the coordinates do.
using Cell = std::array<uint64_t, 2>;

// -0.0 is 0.0.
uint64_t OrderedBits(double coordinate);

inline Cell CellOf(double x, double y) { return {OrderedBits(x), OrderedBits(y)}; }

// What the entries at that place begin with.
std::string PrefixOf(uint32_t srid, Cell cell);

// An entity has an entry only if its property is a point.
tree::Presence ReadKey(const StoredEntity& entity, const SchemaTarget& target, std::string& key);

struct Key {
  uint32_t srid = 0;
  Cell cell{};
  std::optional<uint64_t> z;
};
Key KeyOf(std::string_view entry);

// The first cell of the box from `low` to `high` that follows `outside` on the curve, which is
// Tropf and Herzog's BIGMIN. `outside` must not be in the box.
std::optional<Cell> NextInBox(Cell outside, Cell low, Cell high);

}  // namespace nexus::point
