// Brings a repository on the server into line with a tree on the disk.
#pragma once

#include <absl/container/flat_hash_map.h>

#include "client/cli/code/tree_walk.h"
#include "client/cpp/client.h"

namespace nexus::cli {

struct StoredRepository {
  struct File {
    uint64_t hash = 0;
    uint64_t size = 0;
    uint64_t stamp = 0;
    bool has_graph = false;
  };

  static StoredRepository Fetch(client::Client& client, const std::string& name);

  std::string name;
  std::string root;  // Empty if it is new.
  bool has_graph = false;
  absl::flat_hash_map<std::string, File> files;
  std::map<std::string, std::vector<std::string>> file_names;  // By language.
};

struct UploadCounts {
  uint64_t files() const { return added + changed + unchanged; }

  uint64_t added = 0;
  uint64_t changed = 0;
  uint64_t unchanged = 0;
  uint64_t removed = 0;
  uint64_t sent_bytes = 0;
  std::vector<std::string> unparsed;
};

// Each batch of files is a transaction. It adds to the tree's skipped files those that prove to be
// binary or unreadable. What is stored of an unreadable file or folder stays.
UploadCounts UploadTree(client::Client& client, const std::filesystem::path& root, Tree& tree,
                        StoredRepository stored, uint64_t max_file_bytes);

}  // namespace nexus::cli
