#pragma once

#include <absl/functional/function_ref.h>

#include "storage/adjacency/layout.h"

namespace nexus::adjacency {

// Reads the index trusting none of its addresses, counts or order. Throws kDataDamaged.
class Checker {
 public:
  explicit Checker(const PageRoot& root);

  // Visits a node's entries. Each node may be checked once.
  void CheckList(NodeId node, absl::FunctionRef<void(const Entry&)> visit);
  // What later writes will take for unused: the free slots, and the lists of nodes yet to come.
  void CheckUnused(const FreeSpace& free, uint64_t node_slots);

 private:
  // Each returns the number of entries.
  uint64_t CheckTree(ListAddress address, absl::FunctionRef<void(const Entry&)> visit);
  uint64_t CheckBlock(ListAddress address, absl::FunctionRef<void(const Entry&)> visit);
  void Claim(ListAddress address);
  [[noreturn]] void Fail(ListAddress address, std::string_view why) const;

  const PageRoot& root_;
  const FileTable& blocks_;
  std::vector<bool> claimed_;  // For each place at which a slot can start.
  Entry least_;                // That the list may go on with.
};

}  // namespace nexus::adjacency
