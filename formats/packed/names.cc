#include "formats/packed/names.h"

#include <fmt/format.h>

namespace nexus::packed {

bool Names::Add(std::string_view name) {
  const auto [entry, is_new] = by_hash_.try_emplace(HashOf(name), name);
  if (entry->second != name) throw Clash(entry->second, name);
  return is_new;
}

const std::string& Names::operator[](uint64_t hash) const {
  const auto found = by_hash_.find(hash);
  if (found != by_hash_.end()) return found->second;
  throw Fault(
      fmt::format("A packed field has the hash {:#018x}, and no name was given for it.", hash));
}

Fault Clash(std::string_view first, std::string_view second) {
  if (first == second) return Fault(fmt::format("The field {:?} comes twice.", first));
  return Fault(fmt::format(
      "The names {:?} and {:?} have one hash, so packed records cannot tell them apart.", first,
      second));
}

}  // namespace nexus::packed
