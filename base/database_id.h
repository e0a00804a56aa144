// A database's id as text: 32 hexadecimal digits.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/ids.h"

namespace nexus {

std::string FormatDatabaseId(const DatabaseId& id);
std::optional<DatabaseId> ParseDatabaseId(std::string_view text);

}  // namespace nexus
