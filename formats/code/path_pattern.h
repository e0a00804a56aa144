// Patterns for paths, as git reads them in .gitignore. Paths are relative, with `/` between names.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace nexus::formats {

// `*`, `?` and `[a-z]` match within a name, and `**` any number of folders. With a `/` before its
// end, the pattern is for the whole path; otherwise for its last name. One that ends in `/` is only
// for folders.
class PathPattern {
 public:
  explicit PathPattern(std::string_view text);

  bool Matches(std::string_view path, bool is_folder) const;
  // Whether it matches the file or a folder above it.
  bool Covers(std::string_view path) const;

 private:
  struct Name {
    bool Matches(std::string_view name) const;

    std::string glob;
    // What a match must start and end with.
    std::string head;
    std::string tail;
    bool is_any_depth = false;
  };

  std::vector<Name> names_;
  bool is_anchored_ = false;
  bool is_for_folders_ = false;
};

// As users give them, who may start one with "./" for "/".
std::vector<PathPattern> ParsePatterns(std::span<const std::string> texts);
bool AnyCovers(std::span<const PathPattern> patterns, std::string_view path);

class IgnoreFile {
 public:
  explicit IgnoreFile(std::string_view text);

  // For a path below the file's folder, from there. Empty if no line is about it.
  std::optional<bool> Ignores(std::string_view path, bool is_folder) const;

 private:
  std::vector<std::pair<PathPattern, bool>> lines_;
};

inline std::string_view LastName(std::string_view path) { return path.substr(path.rfind('/') + 1); }

// `known` is an extension with its dot, or a whole name.
inline bool HasFileName(std::string_view path, std::string_view known) {
  return known.starts_with('.') ? path.ends_with(known) : LastName(path) == known;
}

}  // namespace nexus::formats
