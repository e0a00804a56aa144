#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "base/scheduler/turn_lock.h"
#include "storage/graph/graph_view.h"
#include "storage/wal/change.h"

namespace nexus {

class LoadLog;
struct WriterState;

// Adds very many nodes and relationships as one commit, with little memory: new pages go straight
// to the stores, past their committed ends, and a checkpoint commits them. Its changes go to a log
// of its own.
//
// It holds the writer, under WriteTransaction's rules for threads, errors and rollback: so a row
// that is refused for its content can be skipped.
class BulkLoad {
 public:
  // Database::BeginBulkLoad makes one. With no log, the load leaves a gap in the WAL's history.
  BulkLoad(WriterState& writer, TurnLock::Turn turn, std::unique_ptr<LoadLog> log);
  BulkLoad(BulkLoad&&) noexcept;
  BulkLoad& operator=(BulkLoad&&) noexcept;
  ~BulkLoad();

  // The graph as it was before the load, which is durable.
  const Snapshot& before() const;

  LabelId InternLabel(std::string_view name);
  TypeId InternType(std::string_view name);
  KeyId InternKey(std::string_view name);

  NodeId CreateNode(std::span<const LabelId> labels, std::span<const Property> properties);
  RelId CreateRelationship(TypeId type, NodeId start, NodeId end,
                           std::span<const Property> properties);
  // Makes relationships of these nodes, soon after, faster to create. Any id may be passed.
  void PrefetchEndpoints(std::span<const NodeId> nodes) const;
  void SetDefinition(std::string_view name, std::string_view text);
  // As in a transaction. Call it before the first row.
  void CreateConstraint(ConstraintDefinition constraint,
                        const Cancellation& cancellation = Cancellation::Never());

  // Makes a change that the load of another copy has logged, with its ids and no checks.
  void Replay(const Change& change);

  // Builds the indexes, checks the constraints (kConstraintViolation) and vectors
  // (kInvalidArgument), and returns the commit's epoch once it is durable.
  Epoch Commit(const Cancellation& cancellation = Cancellation::Never());
  // After the commit: says which values it has left out of an index.
  const std::vector<std::string>& skipped_values() const { return skipped_values_; }

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
  std::vector<std::string> skipped_values_;
};

}  // namespace nexus
