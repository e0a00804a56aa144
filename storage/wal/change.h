// What a commit is made of. A change says what was there before as well, and what a filter by label
// or type needs, so that a reader of the WAL needs no graph beside it. It does not own its data.
#pragma once

#include <absl/functional/function_ref.h>

#include <optional>
#include <span>
#include <variant>

#include "base/bytes.h"
#include "base/value/entities.h"
#include "storage/catalog/dictionary.h"
#include "storage/schema/schema.h"

namespace nexus {

class GraphWriter;
class PageRoot;

struct NameAdded {
  NameKind kind;
  uint32_t id;
  std::string_view name;
};

struct DefinitionSet {
  std::string_view name;
  std::optional<std::string_view> text;
};

// Created, or deleted, with this content.
struct NodeChange {
  bool created;
  NodeId node;
  std::span<const LabelId> labels;
  std::span<const Property> properties;
};

struct RelationshipChange {
  bool created;
  Relationship relationship;
  std::span<const Property> properties;
};

struct LabelChange {
  bool added;
  NodeId node;
  std::span<const LabelId> labels;  // The node's, afterwards.
  LabelId label;
};

// A null pointer means no property.
struct PropertyChange {
  KeyId key;
  const Value* before;
  const Value* after;
};

struct NodePropertyChange {
  NodeId node;
  std::span<const LabelId> labels;
  PropertyChange property;
};

struct RelationshipPropertyChange {
  Relationship relationship;
  PropertyChange property;
};

// Created, or dropped. A constraint's index comes and goes with it.
struct IndexChange {
  bool created;
  const IndexDefinition& index;
};

struct ConstraintChange {
  bool created;
  const ConstraintDefinition& constraint;
};

// It changes no entity. A bulk load's is the first change of its commit; the others stand alone.
struct UpkeepDone {
  // The WAL stores these numbers.
  enum class Kind : uint8_t { kBulkLoad = 0, kCompaction = 1, kReindexing = 2 };
  Kind kind;
};

using Change = std::variant<NameAdded, DefinitionSet, NodeChange, RelationshipChange, LabelChange,
                            NodePropertyChange, RelationshipPropertyChange, IndexChange,
                            ConstraintChange, UpkeepDone>;

void EncodeChange(Encoder& out, const Change& change);

// A change is valid only during its visit.
void DecodeOneChange(Decoder& in, absl::FunctionRef<void(const Change&)> visit);
void DecodeChanges(Decoder& in, absl::FunctionRef<void(const Change&)> visit);

// Whether the change reuses a slot that was freed by a compaction which these pages have not had.
// Format version 1 did not log compactions.
bool NeedsCompaction(const Change& change, const PageRoot& pages);

// Makes a logged change again. Throws if the graph is not the one that it was made in.
// `check` is called now and then while an index is built.
void Replay(const Change& change, GraphWriter& graph, absl::FunctionRef<void()> check = [] {});

}  // namespace nexus
