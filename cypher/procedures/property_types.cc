#include "cypher/procedures/property_types.h"

#include <absl/strings/str_join.h>

#include "base/error.h"
#include "base/value/value.h"

namespace nexus::cypher {
namespace {

// In the order in which a union of types is written.
constexpr std::pair<Kind, ValueType> kPlainTypes[] = {
    {Kind::kBoolean, ValueType::kBool},      {Kind::kString, ValueType::kString},
    {Kind::kInteger, ValueType::kInt},       {Kind::kFloat, ValueType::kFloat},
    {Kind::kDate, ValueType::kDate},         {Kind::kLocalTime, ValueType::kLocalTime},
    {Kind::kTime, ValueType::kTime},         {Kind::kLocalDateTime, ValueType::kLocalDateTime},
    {Kind::kDateTime, ValueType::kDateTime}, {Kind::kDuration, ValueType::kDuration},
    {Kind::kPoint, ValueType::kPoint},
};

constexpr uint32_t Bit(ValueType type) { return uint32_t{1} << Raw(type); }

// Zero unless there are some kinds, and all are plain.
uint32_t PlainBits(uint32_t kinds) {
  uint32_t bits = 0;
  for (const auto& [kind, stored] : kPlainTypes) {
    if ((kinds & Type::Of(kind).kinds) != 0) bits |= Bit(stored);
    kinds &= ~Type::Of(kind).kinds;
  }
  return kinds == 0 ? bits : 0;
}

}  // namespace

AllowedTypes ToAllowedTypes(Type type) {
  const bool has_list = type.Overlaps(types::kList);
  const uint32_t others = type.kinds & ~types::kList.kinds;
  AllowedTypes allowed{PlainBits(others), has_list ? PlainBits(type.elements) : 0};
  if (type.kinds == 0 || (others != 0 && allowed.values == 0) ||
      (has_list && allowed.list_elements == 0)) {
    throw Error(ErrorCode::kInvalidArgument,
                "A constraint cannot require the type {}. Use BOOLEAN, STRING, INTEGER, FLOAT, a "
                "temporal type, POINT, a list of one of those, or a union of such types.",
                TypeText(type));
  }
  if (has_list) allowed.values |= Bit(ValueType::kList);
  return allowed;
}

std::string AllowedTypesText(AllowedTypes allowed) {
  std::vector<std::string> parts;
  for (const auto& [kind, stored] : kPlainTypes) {
    if ((allowed.values & Bit(stored)) != 0) parts.emplace_back(KindName(kind));
  }
  for (const auto& [kind, stored] : kPlainTypes) {
    if ((allowed.list_elements & Bit(stored)) == 0) continue;
    parts.push_back(fmt::format("LIST<{} NOT NULL>", KindName(kind)));
  }
  return absl::StrJoin(parts, " | ");
}

}  // namespace nexus::cypher
