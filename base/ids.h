// Ids are distinct types. `NodeId{7}` makes one and `Raw(id)` gives its number; fmt prints them.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace nexus {

enum class NodeId : uint64_t {};
enum class RelId : uint64_t {};
enum class LabelId : uint32_t {};
enum class TypeId : uint32_t {};
enum class KeyId : uint32_t {};

// The number of a commit. An empty database is at 0.
enum class Epoch : uint64_t {};

// Drawn at random when a database is made; it ties the WAL, checkpoints and indexes to the stores.
using DatabaseId = std::array<std::byte, 16>;

template <typename Id>
  requires std::is_enum_v<Id>
constexpr std::underlying_type_t<Id> Raw(Id id) {
  return static_cast<std::underlying_type_t<Id>>(id);
}

constexpr Epoch Next(Epoch epoch) { return Epoch{Raw(epoch) + 1}; }

inline constexpr uint64_t kMaxNodes = uint64_t{1} << 32;

constexpr uint64_t format_as(NodeId id) { return Raw(id); }
constexpr uint64_t format_as(RelId id) { return Raw(id); }
constexpr uint32_t format_as(LabelId id) { return Raw(id); }
constexpr uint32_t format_as(TypeId id) { return Raw(id); }
constexpr uint32_t format_as(KeyId id) { return Raw(id); }
constexpr uint64_t format_as(Epoch epoch) { return Raw(epoch); }

}  // namespace nexus
