#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <memory_resource>
#include <optional>
#include <string_view>
#include <vector>

#include "base/ids.h"
#include "server/grpc/import/key.h"

namespace nexus::rpc {

// Nodes by key. Only usable keys may be added.
class KeyMap {
 public:
  // What a key maps to once it has been added twice.
  static constexpr NodeId kSeveral{~uint64_t{0}};

  bool empty() const { return added_ == 0; }
  uint64_t memory_bytes() const;

  void Add(const Key& key, NodeId node);

  std::optional<NodeId> Find(const Key& key) const {
    if (IsInArray(key) && array_[key.bits] != kEmptySlot) return NodeId{array_[key.bits]};
    return FindHashed(key);
  }

  // A large map misses the processor's cache on every key; this lets those misses overlap.
  void Prefetch(const Key& key) const {
    if (IsInArray(key)) {
      __builtin_prefetch(&array_[key.bits]);
    } else if (key.is_integer()) {
      integers_[Raw(key.kind)].prefetch(key.bits);
    } else if (key.kind == Key::Kind::kText) {
      texts_.prefetch(key.text);
    }
  }

 private:
  using IntegerMap = absl::flat_hash_map<uint64_t, NodeId>;

  static constexpr uint32_t kEmptySlot = ~uint32_t{0};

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

  bool IsInArray(const Key& key) const {
    return key.kind == Key::Kind::kNatural && key.bits < array_.size();
  }
  std::optional<NodeId> FindHashed(const Key& key) const;
  void AddInteger(const Key& key, NodeId node);

  uint64_t added_ = 0;
  // Most keys are row numbers or nearly so, and an array of those is small enough to stay in the
  // processor's cache. A key whose slot is empty may still be in `integers_`.
  std::vector<uint32_t> array_;
  IntegerMap integers_[2];  // By Key::Kind: signed and unsigned keys together need 65 bits.
  std::pmr::monotonic_buffer_resource arena_;
  uint64_t arena_bytes_ = 0;
  absl::flat_hash_set<TextEntry*, ByText, ByText> texts_;
};

}  // namespace nexus::rpc
