#include "client/cli/import/file_pattern.h"

#include <fnmatch.h>
#include <re2/re2.h>

#include <algorithm>

namespace nexus::cli {
namespace {

namespace fs = std::filesystem;

// Pads each number with zeros, so that names sort by its value.
std::string NaturalSortKey(const fs::path& path) {
  constexpr size_t kWidth = 24;
  constexpr std::string_view kDigits = "0123456789";
  std::string key;
  for (std::string_view rest = path.native(); !rest.empty();) {
    const size_t digits = std::min(rest.find_first_not_of(kDigits), rest.size());
    if (digits > 0) key.append(kWidth - std::min(digits, kWidth), '0');
    key += rest.substr(0, std::max<size_t>(digits, 1));
    rest.remove_prefix(std::max<size_t>(digits, 1));
  }
  return key + path.native();
}

}  // namespace

std::vector<std::string> SplitFileList(std::string_view text) {
  std::vector<std::string> items(1);
  for (size_t i = 0; i < text.size(); ++i) {
    const size_t end = text[i] == '{' ? text.find_first_not_of("0123456789,", i + 1) : i;
    if (end < text.size() && text[end] == '}') {
      items.back() += text.substr(i, end - i + 1);
      i = end;
    } else if (text[i] == ',') {
      items.emplace_back();
    } else {
      items.back() += text[i];
    }
  }
  std::erase(items, "");
  return items;
}

std::vector<fs::path> ExpandFilePattern(const fs::path& path) {
  const std::string pattern = path.filename();
  std::error_code ignored;
  if (pattern.find_first_of("*+?[(\\{") == std::string::npos || fs::exists(path, ignored)) {
    return {path};
  }
  const RE2 expression(pattern, RE2::Quiet);
  std::vector<fs::path> by_expression;
  std::vector<fs::path> by_wildcards;
  for (const fs::directory_entry& entry :
       fs::directory_iterator(path.has_parent_path() ? path.parent_path() : ".", ignored)) {
    if (!entry.is_regular_file(ignored)) continue;
    const std::string name = entry.path().filename();
    if (expression.ok() && RE2::FullMatch(name, expression))
      by_expression.push_back(path.parent_path() / name);
    if (fnmatch(pattern.c_str(), name.c_str(), FNM_PERIOD) == 0)
      by_wildcards.push_back(path.parent_path() / name);
  }
  // As an expression, part*.csv matches part.csv but not part1.csv, which was surely meant too.
  std::vector<fs::path> found =
      by_expression.size() >= by_wildcards.size() ? by_expression : by_wildcards;
  if (found.empty()) return {path};
  std::ranges::sort(found, {}, NaturalSortKey);
  return found;
}

}  // namespace nexus::cli
