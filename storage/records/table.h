// Records are the graph seen another way. A table is a label with a uniqueness constraint on the
// property `id`, a record is a node of it that has an id, and its fields are its other properties.
#pragma once

#include "storage/graph/graph_view.h"
#include "storage/index/range/cursor.h"

namespace nexus::records {

inline constexpr std::string_view kIdKey = "id";

// Throws kInvalidArgument unless it is a string or an integer.
void CheckId(const Value& id);

// The constraint that would make the label a table, or nothing if it is one.
std::optional<ConstraintDefinition> MissingConstraint(const Schema& schema, std::string_view name,
                                                      LabelId label, KeyId id_key);

bool IsTable(const GraphView& view, std::string_view name);

// In no promised order.
std::vector<std::string_view> TableNames(const GraphView& view);

// Reads one table. The view must outlive it.
class Table {
 public:
  // A label without nodes is an empty table. One with nodes but without the constraint throws
  // kInvalidState.
  Table(const GraphView& view, std::string_view name);

  uint64_t Count() const;
  std::optional<NodeId> Find(const Value& id);

  // Lists records as ORDER BY would their ids. The graph must not change, nor Find be called,
  // between the two.
  void BeginScan(const std::optional<Value>& after);
  // Empty at the end.
  std::optional<NodeId> Next();

 private:
  std::string KeyOf(NodeId record) const;

  const GraphView& view_;
  const std::shared_ptr<const Schema> schema_;
  const IndexDefinition* const index_;
  IndexCursor cursor_;
  IndexRange one_id_{.equal = {Null()}};
  std::string scan_start_;  // Until a record has passed it.
};

}  // namespace nexus::records
