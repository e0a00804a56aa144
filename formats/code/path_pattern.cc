#include "formats/code/path_pattern.h"

#include <fnmatch.h>

#include <algorithm>
#include <tuple>

namespace nexus::formats {
namespace {

constexpr size_t kNone = std::string_view::npos;

// Removes the first piece of `text` and its separator.
std::string_view TakeUntil(char separator, std::string_view& text) {
  const std::string_view piece = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), piece.size() + 1));
  return piece;
}

std::string_view WithoutTrailingSpace(std::string_view line) {
  if (line.ends_with('\r')) line.remove_suffix(1);
  size_t end = 0;
  for (size_t at = 0; at < line.size(); ++at) {
    if (line[at] == ' ') continue;
    if (line[at] == '\\') ++at;
    end = at + 1;
  }
  return line.substr(0, end);
}

}  // namespace

PathPattern::PathPattern(std::string_view text) : is_for_folders_(text.ends_with('/')) {
  if (is_for_folders_) text.remove_suffix(1);
  is_anchored_ = text.find('/') != kNone;
  if (text.starts_with('/')) text.remove_prefix(1);
  do {
    constexpr std::string_view kSpecial = "*?[]\\";
    const std::string glob(TakeUntil('/', text));
    const bool is_any_depth =
        is_anchored_ && glob.size() > 1 && glob.find_first_not_of('*') == kNone;
    // At the end it stands for all that is inside, but not for the folder itself.
    if (is_any_depth && text.empty()) names_.push_back({"*"});
    names_.push_back({glob, glob.substr(0, glob.find_first_of(kSpecial)),
                      glob.substr(glob.find_last_of(kSpecial) + 1), is_any_depth});
  } while (!text.empty());
}

bool PathPattern::Name::Matches(std::string_view name) const {
  if (head.size() == glob.size()) return name == glob;
  return name.starts_with(head) && name.ends_with(tail) &&
         fnmatch(glob.c_str(), std::string(name).c_str(), 0) == 0;
}

bool PathPattern::Matches(std::string_view path, bool is_folder) const {
  if (is_for_folders_ && !is_folder) return false;
  if (!is_anchored_) return names_.front().Matches(LastName(path));
  size_t next = 0;
  // After the last `**`, and the path that it has not taken.
  std::optional<std::pair<size_t, std::string_view>> retry;
  for (;;) {
    if (next < names_.size() && names_[next].is_any_depth) {
      retry = {++next, path};
    } else if (path.empty()) {
      return next == names_.size();
    } else if (next < names_.size() && names_[next].Matches(TakeUntil('/', path))) {
      ++next;
    } else if (retry) {
      TakeUntil('/', retry->second);
      std::tie(next, path) = *retry;
    } else {
      return false;
    }
  }
}

bool PathPattern::Covers(std::string_view path) const {
  for (size_t end = path.find('/'); end != kNone; end = path.find('/', end + 1)) {
    if (Matches(path.substr(0, end), true)) return true;
  }
  return Matches(path, false);
}

std::vector<PathPattern> ParsePatterns(std::span<const std::string> texts) {
  std::vector<PathPattern> patterns;
  for (const std::string_view text : texts) {
    const bool is_all = text == "." || text == "./";
    patterns.emplace_back(is_all ? "*" : text.substr(text.starts_with("./") ? 1 : 0));
  }
  return patterns;
}

bool AnyCovers(std::span<const PathPattern> patterns, std::string_view path) {
  return std::ranges::any_of(patterns, [&](const PathPattern& one) { return one.Covers(path); });
}

IgnoreFile::IgnoreFile(std::string_view text) {
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  while (!text.empty()) {
    const std::string_view line = WithoutTrailingSpace(TakeUntil('\n', text));
    if (line.empty() || line.starts_with('#')) continue;
    const bool ignores = !line.starts_with('!');
    lines_.emplace_back(line.substr(ignores ? 0 : 1), ignores);
  }
}

std::optional<bool> IgnoreFile::Ignores(std::string_view path, bool is_folder) const {
  for (auto line = lines_.rbegin(); line != lines_.rend(); ++line) {
    if (line->first.Matches(path, is_folder)) return line->second;
  }
  return std::nullopt;
}

}  // namespace nexus::formats
