#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <memory_resource>
#include <string_view>

#include "server/service/import/key.h"
#include "storage/base/ids.h"

namespace nexus::service {

// Nodes by key. Only usable keys may be added or looked up.
class KeyMap {
 public:
  // What a key maps to once it has been added twice.
  static constexpr NodeId kSeveral{~uint64_t{0}};

  bool empty() const { return integers_[0].empty() && integers_[1].empty() && texts_.empty(); }
  uint64_t memory_bytes() const;

  void Add(const Key& key, NodeId node);

  // Null if it has none. Valid until the next Add.
  const NodeId* Find(const Key& key) const {
    if (!key.is_integer()) {
      const auto found = texts_.find(key.text);
      return found == texts_.end() ? nullptr : &(*found)->node;
    }
    const IntegerMap& integers = integers_[Raw(key.kind)];
    const auto found = integers.find(key.bits);
    return found == integers.end() ? nullptr : &found->second;
  }

  // A large map misses the processor's cache on every key; this lets those misses overlap.
  void Prefetch(const Key& key) const {
    if (key.is_integer()) integers_[Raw(key.kind)].prefetch(key.bits);
    if (key.kind == Key::Kind::kText) texts_.prefetch(key.text);
  }

 private:
  using IntegerMap = absl::flat_hash_map<uint64_t, NodeId>;

  // The key's bytes follow it in the arena, so a slot of the table is only a pointer.
  struct TextEntry {
    NodeId node;
    size_t size;
  };

  struct ByText {
    using is_transparent = void;
    static std::string_view TextOf(std::string_view text) { return text; }
    static std::string_view TextOf(const TextEntry* entry) {
      return {reinterpret_cast<const char*>(entry + 1), entry->size};
    }
    size_t operator()(const auto& key) const { return absl::Hash<std::string_view>()(TextOf(key)); }
    bool operator()(const auto& a, const auto& b) const { return TextOf(a) == TextOf(b); }
  };

  IntegerMap integers_[2];  // By Key::Kind: signed and unsigned keys together need 65 bits.
  std::pmr::monotonic_buffer_resource arena_;
  uint64_t arena_bytes_ = 0;
  absl::flat_hash_set<TextEntry*, ByText, ByText> texts_;
};

}  // namespace nexus::service
