// Finds the key, endpoint, label and type columns among names that do not say which they are.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "client/cli/import/source.h"

namespace nexus::cli {

enum class Role : uint8_t { kProperty, kId, kLabel, kStart, kEnd, kType, kIgnore, kUnnamed };

// The column that the settings name for the role, or else one with a customary name. Letter case
// matters only where it must. Throws BadInput if a named column or an endpoint is missing.
std::optional<size_t> FindColumn(Role role, std::span<const std::string> names,
                                 const Source& source);

// The index of `wanted`, in another letter case if need be.
std::optional<size_t> FindName(std::span<const std::string> names, const std::string& wanted);

// The roles that a source of this kind can use.
std::vector<Role> RolesOf(Source::Kind kind);

}  // namespace nexus::cli
