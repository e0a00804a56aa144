#include "base/database_id.h"

#include <fmt/format.h>

#include <charconv>

namespace nexus {

std::string FormatDatabaseId(const DatabaseId& id) {
  std::string text;
  for (const std::byte byte : id) text += fmt::format("{:02x}", Raw(byte));
  return text;
}

std::optional<DatabaseId> ParseDatabaseId(std::string_view text) {
  DatabaseId id;
  if (text.size() != 2 * id.size()) return std::nullopt;
  for (size_t i = 0; i < id.size(); ++i) {
    uint8_t byte = 0;
    const char* digits = &text[2 * i];
    if (std::from_chars(digits, digits + 2, byte, 16).ptr != digits + 2) return std::nullopt;
    id[i] = std::byte{byte};
  }
  return id;
}

}  // namespace nexus
