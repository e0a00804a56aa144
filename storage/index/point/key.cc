#include "storage/index/point/key.h"

#include <bit>

namespace nexus::point {
namespace {

constexpr size_t kPrefixBytes = sizeof(uint32_t) + sizeof(Cell);

void AppendBigEndian(std::string& out, uint64_t number, size_t bytes) {
  while (bytes-- > 0) out += static_cast<char>(number >> (8 * bytes));
}

uint64_t ReadBigEndian(std::string_view bytes) {
  uint64_t number = 0;
  for (const char byte : bytes) number = number << 8 | static_cast<uint8_t>(byte);
  return number;
}

// Moves bit i of the low half to bit 2i.
uint64_t Spread(uint64_t bits) {
  bits &= 0xFFFFFFFF;
  bits = (bits | bits << 16) & 0x0000FFFF0000FFFF;
  bits = (bits | bits << 8) & 0x00FF00FF00FF00FF;
  bits = (bits | bits << 4) & 0x0F0F0F0F0F0F0F0F;
  bits = (bits | bits << 2) & 0x3333333333333333;
  return (bits | bits << 1) & 0x5555555555555555;
}

// The inverse of Spread. It ignores the odd bits.
uint64_t Gather(uint64_t bits) {
  bits &= 0x5555555555555555;
  bits = (bits | bits >> 1) & 0x3333333333333333;
  bits = (bits | bits >> 2) & 0x0F0F0F0F0F0F0F0F;
  bits = (bits | bits >> 4) & 0x00FF00FF00FF00FF;
  bits = (bits | bits >> 8) & 0x0000FFFF0000FFFF;
  return (bits | bits >> 16) & 0xFFFFFFFF;
}

}  // namespace

uint64_t OrderedBits(double coordinate) {
  constexpr uint64_t kSign = uint64_t{1} << 63;
  const auto bits = std::bit_cast<uint64_t>(coordinate == 0 ? 0.0 : coordinate);
  return (bits & kSign) != 0 ? ~bits : bits | kSign;
}

std::string PrefixOf(uint32_t srid, Cell cell) {
  std::string prefix;
  AppendBigEndian(prefix, srid, sizeof(srid));
  for (const int shift : {32, 0}) {
    AppendBigEndian(prefix, Spread(cell[0] >> shift) << 1 | Spread(cell[1] >> shift), 8);
  }
  return prefix;
}

tree::Presence ReadKey(const StoredEntity& entity, const SchemaTarget& target, std::string& key) {
  if (!entity.IsIn(target)) return tree::Presence::kNotIndexed;
  const std::optional<Value> value = entity.Find(target.keys.front());
  const Point* point = value ? value->If<Point>() : nullptr;
  if (point == nullptr) return tree::Presence::kNotIndexed;
  key = PrefixOf(point->srid, CellOf(point->x, point->y));
  if (point->z) AppendBigEndian(key, OrderedBits(*point->z), 8);
  return tree::Presence::kAllKeys;
}

Key KeyOf(std::string_view entry) {
  if (entry.size() < kPrefixBytes + tree::kIdBytes) {
    throw Error(ErrorCode::kDataDamaged, "A point index has an entry that is no point.");
  }
  const uint64_t high = ReadBigEndian(entry.substr(4, 8));
  const uint64_t low = ReadBigEndian(entry.substr(12, 8));
  Key key{static_cast<uint32_t>(ReadBigEndian(entry.substr(0, 4))),
          {Gather(high >> 1) << 32 | Gather(low >> 1), Gather(high) << 32 | Gather(low)}};
  if (entry.size() > kPrefixBytes + tree::kIdBytes) {
    key.z = ReadBigEndian(entry.substr(kPrefixBytes, 8));
  }
  return key;
}

// It halves the box at each bit where its corners differ, and follows the half that holds
// `outside`. The answer is the low corner of the last half that lies wholly after that.
std::optional<Cell> NextInBox(Cell outside, Cell low, Cell high) {
  std::optional<Cell> next;
  for (uint64_t bit = uint64_t{1} << 63; bit != 0; bit >>= 1) {
    for (const size_t axis : {0, 1}) {
      const bool is_in_upper_half = (outside[axis] & bit) != 0;
      if ((low[axis] & bit) == (high[axis] & bit)) {
        if (is_in_upper_half == ((low[axis] & bit) != 0)) continue;
        return is_in_upper_half ? next : low;
      }
      const uint64_t middle = high[axis] & ~(bit - 1);
      if (is_in_upper_half) {
        low[axis] = middle;
      } else {
        next = low;
        (*next)[axis] = middle;
        high[axis] = middle - 1;
      }
    }
  }
  return next;
}

}  // namespace nexus::point
