#include "cypher/value/type.h"

#include <array>

namespace nexus::cypher {

std::string_view KindName(Kind kind) {
  static constexpr auto kNames = std::to_array<std::string_view>(
      {"MAP", "NODE", "RELATIONSHIP", "LIST", "BYTES", "PATH", "POINT", "ZONED DATETIME",
       "LOCAL DATETIME", "DATE", "ZONED TIME", "LOCAL TIME", "DURATION", "STRING", "BOOLEAN",
       "INTEGER", "FLOAT", "NULL"});
  static_assert(kNames.size() == static_cast<size_t>(Kind::kNull) + 1);
  return kNames[static_cast<size_t>(kind)];
}

std::string TypeText(Type type) {
  if (type.kinds == 0) return "NULL";
  if (type.kinds == Type::kAllKinds) return "ANY";
  std::string text;
  for (int number = 0; number < static_cast<int>(Kind::kNull); ++number) {
    const auto kind = static_cast<Kind>(number);
    if (!type.Allows(kind)) continue;
    if (!text.empty()) text += " | ";
    text += KindName(kind);
    if (kind == Kind::kList) text += '<' + TypeText(type.element()) + '>';
  }
  return text;
}

}  // namespace nexus::cypher
