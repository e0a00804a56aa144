// The indexes and constraints that users have declared.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/ids.h"

namespace nexus {

enum class EntityKind : uint8_t { kNode, kRelationship };
constexpr EntityKind EntityOf(NodeId) { return EntityKind::kNode; }
constexpr EntityKind EntityOf(RelId) { return EntityKind::kRelationship; }
// The numbers are stored. storage/index_methods.cc has the method of each.
enum class IndexKind : uint8_t { kRange, kVector, kFullText, kTrigram, kPoint, kRelationshipType };
inline constexpr size_t kIndexKindCount = 6;
enum class ConstraintKind : uint8_t { kUnique, kExists, kKey, kType };

// Some properties of the nodes with one label, or of the relationships of one type.
struct SchemaTarget {
  bool Covers(uint32_t id) const {
    return id == label_or_type || std::ranges::count(others, id) > 0;
  }
  std::vector<uint32_t> LabelsOrTypes() const {
    std::vector<uint32_t> all{label_or_type};
    for (const uint32_t other : others) all.push_back(other);
    return all;
  }

  EntityKind entity{};
  uint32_t label_or_type = 0;
  std::vector<KeyId> keys;
  // Further labels or types, any of which will do. Only a full-text index has them.
  std::vector<uint32_t> others;
  bool operator==(const SchemaTarget&) const = default;
};

// The numbers are stored.
enum class Metric : uint8_t { kCosine, kEuclidean, kDotProduct };

struct VectorOptions {
  // The most for which products of 8-bit codes fit in 32 bits.
  static constexpr uint32_t kMaxDimensions = 65536;
  static constexpr uint32_t kMaxM = 512;
  static constexpr uint32_t kMaxEfConstruction = 3200;

  Metric metric{};
  uint32_t dimensions = 0;  // 0 until the first vector sets them.
  // The most links of an entry in each layer; twice as many in the lowest.
  uint32_t m = 16;
  // How many candidates are kept in the search for a new entry's links.
  uint32_t ef_construction = 100;
  // Whether a value that does not fit is left out of the index, rather than refused.
  bool skips_invalid = true;
};

struct FullTextOptions {
  static constexpr size_t kMaxKeys = 256;

  std::string analyzer = "standard-no-stop-words";
  // In place of the analyzer's own.
  std::optional<std::vector<std::string>> stop_words;
  // For an index from format version 1, in which every analyzer of words removed accents.
  bool always_folds = false;
};

struct IndexDefinition {
  uint32_t id = 0;
  std::string name;
  IndexKind kind{};
  SchemaTarget target;
  // It serves the uniqueness or key constraint of the same name.
  bool is_unique = false;
  // For kRange with one key: an entity is deleted once the time in that property has come.
  bool expires = false;
  VectorOptions vector;       // For kVector.
  FullTextOptions full_text;  // For kFullText.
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
