// What reads return and writes take.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/ids.h"
#include "base/value/value.h"

namespace nexus {

struct Property {
  KeyId key;
  Value value;
  bool operator==(const Property&) const = default;
};

struct Relationship {
  RelId id;
  TypeId type;
  NodeId start;
  NodeId end;
  bool operator==(const Relationship&) const = default;
};

// With kBoth, a self-loop counts once.
enum class Direction : uint8_t { kOutgoing, kIncoming, kBoth };

// Which relationship types to follow. It does not own its list.
class TypeFilter {
 public:
  static constexpr TypeFilter Any() { return {{}, true}; }
  // An empty list matches nothing.
  static constexpr TypeFilter Of(std::span<const TypeId> types) { return {types, false}; }

  bool is_any() const { return any_; }
  std::span<const TypeId> types() const { return types_; }

  bool Matches(TypeId type) const {
    if (any_) return true;
    for (TypeId wanted : types_) {
      if (wanted == type) return true;
    }
    return false;
  }

 private:
  constexpr TypeFilter(std::span<const TypeId> types, bool any) : types_(types), any_(any) {}

  std::span<const TypeId> types_;
  bool any_;
};

// One relationship as seen from one of its ends.
struct Neighbor {
  NodeId node;  // The other end.
  RelId relationship;
  TypeId type;
  bool outgoing;  // True for a self-loop.
  bool operator==(const Neighbor&) const = default;
};

}  // namespace nexus
