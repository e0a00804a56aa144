#include "client/cli/import/column_roles.h"

#include <absl/strings/match.h>

#include <algorithm>

#include "base/bad_input.h"
#include "base/text/printable.h"

namespace nexus::cli {
namespace {

// Only whole pairs count, so that `from,to,source` is not read as starting at `source`.
constexpr std::pair<const char*, const char*> kEndpointNames[] = {
    {"start_id", "end_id"}, {"source_id", "target_id"}, {"from_id", "to_id"}, {"src_id", "dst_id"},
    {"src", "dst"},         {"source", "target"},       {"from", "to"},       {"start", "end"},
};

std::string ListOf(std::span<const std::string> names) {
  constexpr size_t kMaxListed = 12;
  std::vector<std::string> quoted;
  for (const std::string& name : names.first(std::min(names.size(), kMaxListed))) {
    quoted.push_back(QuotedExcerpt(name));
  }
  return fmt::format("{}{}", fmt::join(quoted, ", "), names.size() > kMaxListed ? ", ..." : "");
}

size_t FindNamed(std::span<const std::string> names, const std::string& wanted, const char* flag) {
  if (const std::optional<size_t> index = FindName(names, wanted)) return *index;
  throw BadInput("there is no column {} for {}. The columns are {}.", QuotedExcerpt(wanted), flag,
                 ListOf(names));
}

size_t FindEndpoint(Role role, std::span<const std::string> names, const FileSettings& settings) {
  const bool is_start = role == Role::kStart;
  if (const auto& named = is_start ? settings.start_column : settings.end_column) {
    return FindNamed(names, *named, is_start ? "--start-column" : "--end-column");
  }
  std::vector<size_t> found;
  for (const auto& [start_name, end_name] : kEndpointNames) {
    const std::optional<size_t> start = FindName(names, start_name);
    const std::optional<size_t> end = FindName(names, end_name);
    if (start && end) found.push_back(is_start ? *start : *end);
  }
  if (found.size() == 1) return found.front();
  throw BadInput(
      "it is not clear which of the columns {} hold the endpoints.\n"
      "Name them with --start-column and --end-column.",
      ListOf(names));
}

}  // namespace

std::optional<size_t> FindName(std::span<const std::string> names, const std::string& wanted) {
  auto found = std::ranges::find(names, wanted);
  if (found == names.end()) {
    found = std::ranges::find_if(
        names, [&](const std::string& name) { return absl::EqualsIgnoreCase(name, wanted); });
  }
  if (found == names.end()) return std::nullopt;
  return found - names.begin();
}

std::optional<size_t> FindColumn(Role role, std::span<const std::string> names,
                                 const Source& source) {
  const FileSettings& settings = source.settings;
  const auto find = [names](const std::optional<std::string>& named, const char* flag,
                            const char* customary) -> std::optional<size_t> {
    if (!named) return customary == nullptr ? std::nullopt : FindName(names, customary);
    if (named->empty()) return std::nullopt;
    return FindNamed(names, *named, flag);
  };
  switch (role) {
    case Role::kId:
      return find(settings.id_column, "--id-column", "id");
    case Role::kLabel:
      return find(settings.label_column, "--label-column", nullptr);
    case Role::kType:
      return find(settings.type_column, "--type-column", source.type.empty() ? "type" : nullptr);
    default:
      return FindEndpoint(role, names, settings);
  }
}

std::vector<Role> RolesOf(Source::Kind kind) {
  if (kind == Source::Kind::kNodes) return {Role::kId, Role::kLabel};
  return {Role::kStart, Role::kEnd, Role::kType};
}

}  // namespace nexus::cli
