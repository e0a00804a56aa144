#pragma once

#include <string>
#include <unordered_map>

#include "formats/packed/layout.h"

namespace nexus::packed {

// The names that travel beside packed records, by their hashes.
class Names {
 public:
  // Returns whether it is new. Throws if another name has its hash.
  bool Add(std::string_view name);
  template <typename Range>
  void AddAll(const Range& names) {
    for (const auto& name : names) Add(name);
  }

  // Throws if no name has it.
  const std::string& operator[](uint64_t hash) const;

 private:
  std::unordered_map<uint64_t, std::string> by_hash_;
};

// For two fields with one hash.
Fault Clash(std::string_view first, std::string_view second);

}  // namespace nexus::packed
