#pragma once

#include <absl/functional/function_ref.h>

#include <cstdint>
#include <string>
#include <vector>

namespace nexus::tree {

// Entries that wait to go into a tree in ascending order. It holds less than 4 GiB.
class Batch {
 public:
  uint64_t memory_bytes() const { return bytes_.size() + items_.size() * sizeof(Item); }

  void Add(std::string_view entry, bool flag);
  // Calls visit(entry, flag) for each, ascending, and empties the batch.
  void Drain(absl::FunctionRef<void(std::string_view, bool)> visit);

 private:
  struct Item {
    // The entry's first bytes as numbers, which decide most comparisons without a cache miss.
    uint64_t head[2];
    uint32_t offset;
    uint16_t size;
    bool flag;
  };

  std::string bytes_;
  std::vector<Item> items_;
};

}  // namespace nexus::tree
