// The indexes and constraints that users have declared.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "storage/base/ids.h"

namespace nexus {

enum class EntityKind : uint8_t { kNode, kRelationship };
enum class IndexKind : uint8_t { kRange };
enum class ConstraintKind : uint8_t { kUnique, kExists, kKey, kType };

// Some properties of the nodes with one label, or of the relationships of one type.
struct SchemaTarget {
  EntityKind entity{};
  uint32_t label_or_type = 0;
  std::vector<KeyId> keys;
  bool operator==(const SchemaTarget&) const = default;
};

struct IndexDefinition {
  uint32_t id = 0;
  std::string name;
  IndexKind kind{};
  SchemaTarget target;
  // It serves the uniqueness or key constraint of the same name.
  bool is_unique = false;
};

// Sets of ValueTypes: bit `n` stands for the type whose byte is `n`.
struct AllowedTypes {
  uint32_t values = 0;
  uint32_t list_elements = 0;
  bool operator==(const AllowedTypes&) const = default;
};

struct ConstraintDefinition {
  uint32_t id = 0;
  std::string name;
  ConstraintKind kind{};
  SchemaTarget target;
  AllowedTypes allowed;  // For kType.
};

// It never changes once it is shared, so its address tells whether a plan is still good.
struct Schema {
  std::vector<IndexDefinition> indexes;
  std::vector<ConstraintDefinition> constraints;
};

}  // namespace nexus
