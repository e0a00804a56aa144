#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace nexus::cypher {

// In the order in which ORDER BY sorts values of different kinds. Integers and floats sort
// together.
enum class Kind : uint8_t {
  kMap,
  kNode,
  kRelationship,
  kList,
  kBytes,
  kPath,
  kPoint,
  kDateTime,
  kLocalDateTime,
  kDate,
  kTime,
  kLocalTime,
  kDuration,
  kString,
  kBoolean,
  kInteger,
  kFloat,
  kNull,
};

// As Cypher writes it: "INTEGER", "ZONED DATETIME".
std::string_view KindName(Kind kind);

// The kinds that a value may have, null apart, and those of its elements if it is a list. So the
// empty set is the type of null, which fits everywhere.
struct Type {
  static constexpr uint32_t kAllKinds = (1U << static_cast<int>(Kind::kNull)) - 1;

  static constexpr Type Of(Kind kind) {
    return {(1U << static_cast<int>(kind)) & kAllKinds, kind == Kind::kList ? kAllKinds : 0};
  }
  static constexpr Type ListOf(Type element) { return {Of(Kind::kList).kinds, element.kinds}; }

  constexpr bool Allows(Kind kind) const { return kind == Kind::kNull || Overlaps(Of(kind)); }
  constexpr bool Overlaps(Type other) const { return (kinds & other.kinds) != 0; }
  // Whether a value of this type could be of the wanted one.
  constexpr bool MayBe(Type wanted) const { return kinds == 0 || Overlaps(wanted); }
  // Whether every value of this type but null is of the wanted one.
  constexpr bool Is(Type wanted) const { return kinds != 0 && (kinds & ~wanted.kinds) == 0; }
  constexpr Type element() const {
    return {elements, (elements & Of(Kind::kList).kinds) != 0 ? kAllKinds : 0};
  }

  constexpr Type operator|(Type other) const {
    return {kinds | other.kinds, elements | other.elements};
  }
  constexpr bool operator==(const Type&) const = default;

  uint32_t kinds = 0;
  uint32_t elements = 0;
};

// "INTEGER | FLOAT", "LIST<STRING>", "ANY".
std::string TypeText(Type type);

namespace types {
inline constexpr Type kNull{};
inline constexpr Type kAny{Type::kAllKinds, Type::kAllKinds};
inline constexpr Type kBoolean = Type::Of(Kind::kBoolean);
inline constexpr Type kInteger = Type::Of(Kind::kInteger);
inline constexpr Type kFloat = Type::Of(Kind::kFloat);
inline constexpr Type kNumber = kInteger | kFloat;
inline constexpr Type kString = Type::Of(Kind::kString);
inline constexpr Type kBytes = Type::Of(Kind::kBytes);
inline constexpr Type kList = Type::Of(Kind::kList);
inline constexpr Type kMap = Type::Of(Kind::kMap);
inline constexpr Type kNode = Type::Of(Kind::kNode);
inline constexpr Type kRelationship = Type::Of(Kind::kRelationship);
inline constexpr Type kEntity = kNode | kRelationship;
inline constexpr Type kPath = Type::Of(Kind::kPath);
inline constexpr Type kPoint = Type::Of(Kind::kPoint);
inline constexpr Type kDate = Type::Of(Kind::kDate);
inline constexpr Type kTime = Type::Of(Kind::kTime);
inline constexpr Type kLocalTime = Type::Of(Kind::kLocalTime);
inline constexpr Type kDateTime = Type::Of(Kind::kDateTime);
inline constexpr Type kLocalDateTime = Type::Of(Kind::kLocalDateTime);
inline constexpr Type kDuration = Type::Of(Kind::kDuration);
inline constexpr Type kInstant = kDate | kTime | kLocalTime | kDateTime | kLocalDateTime;
}  // namespace types

}  // namespace nexus::cypher
