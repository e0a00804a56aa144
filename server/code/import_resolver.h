#pragma once

#include <absl/container/flat_hash_map.h>

#include "server/code/syntax/language.h"

namespace nexus::code {

// Finds the files of a repository that an import stands for. It knows no compiler's flags and no
// package's settings, so it goes by paths alone.
class ImportResolver {
 public:
  struct File {
    std::string path;
    const Language* language = nullptr;
  };

  explicit ImportResolver(std::vector<File> files);
  ImportResolver(const ImportResolver&) = delete;

  // Files are given by their places in the list. It adds to `targets`, but never the importer.
  void Resolve(size_t importer, std::string_view import, std::vector<size_t>& targets) const;

 private:
  // A file, or a folder with the `/` after it and its files.
  struct Entry {
    std::string_view path;
    std::vector<size_t> files;
  };
  using Entries = std::vector<const Entry*>;

  Entries FindExactly(std::string_view folder, std::string_view path) const;
  Entries FindNearest(std::string_view folder, std::string_view ending) const;
  Entries Find(std::string_view folder, const Guess& guess) const;

  const std::vector<File> files_;
  absl::flat_hash_map<std::string_view, Entry> by_path_;
  // By the last name, and by the last two.
  absl::flat_hash_map<std::string_view, Entries> by_ending_;
};

}  // namespace nexus::code
