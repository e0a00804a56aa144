// Lists the files of a source tree that are to be indexed, without reading them.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>

#include "formats/code/path_pattern.h"

struct stat;

namespace nexus::cli {

enum class SkipReason : uint8_t {
  kIgnored,
  kHidden,
  kExcluded,
  kLanguage,
  kTooLarge,
  kBinary,
  kLink,
  kSpecial,
  kBadName,
  kUnreadable,
};

inline constexpr auto kSkipReasonNames =
    std::to_array<std::string_view>({"ignored", "hidden", "excluded", "other_language", "too_large",
                                     "binary", "link", "special", "name_not_utf8", "unreadable"});

// A folder's path ends in `/`, and what is in it is not listed.
struct Skipped {
  std::string path;
  SkipReason reason{};
};

struct TreeFile {
  std::string path;
  uint64_t size = 0;
  uint64_t stamp = 0;
};

struct WalkOptions {
  bool reads_ignore_files = true;
  bool takes_hidden = false;
  // With none, all files are included.
  std::vector<formats::PathPattern> included;
  std::vector<formats::PathPattern> excluded;
  // Those of the wanted languages. With none, any name will do.
  std::vector<std::string> file_names;
  uint64_t max_file_bytes = 0;
};

struct Tree {
  std::vector<TreeFile> files;  // By path.
  std::vector<Skipped> skipped;
};

// `root` is a folder's absolute path without links.
Tree WalkTree(const std::filesystem::path& root, const WalkOptions& options);

// It changes whenever the file does. 0 if the file is so new that it could change again within the
// same tick of the file system's clock.
uint64_t StampOf(const struct stat& status);

// Reads a regular file, and does not follow a link. It reads no further once `is_enough` says so of
// the start. Returns false if that fails.
bool ReadRegularFile(const std::string& path, uint64_t max_bytes, std::string& bytes,
                     struct stat& status, bool (*is_enough)(std::string_view start) = nullptr);

}  // namespace nexus::cli
