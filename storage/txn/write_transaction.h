#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "base/scheduler/cancellation.h"
#include "base/scheduler/turn_lock.h"
#include "storage/graph/graph_view.h"
#include "storage/txn/durable_callback.h"

namespace nexus {

struct WriterState;

// The database's one writer. It reads its own writes. One thread at a time may use it, and it may
// move between threads. Destroying it rolls back. After a commit, failed or not, it may only be
// destroyed.
//
// A write that throws for its arguments (kNotFound, kInvalidArgument, kNodeHasRelationships,
// kSchemaConflict, a value past a limit) has changed nothing. After any other error, further writes
// and Commit throw it again.
//
// It may start from a commit that is not durable yet. Before telling a client anything that it has
// read, a failure included, wait with Database::WhenDurable(epoch()); Commit does that itself.
class WriteTransaction : public GraphView {
 public:
  // Database::BeginWrite makes one.
  WriteTransaction(WriterState& writer, TurnLock::Turn turn);
  WriteTransaction(WriteTransaction&&) noexcept;
  WriteTransaction& operator=(WriteTransaction&&) noexcept;
  ~WriteTransaction();

  // Before its first write. It then reads as a restricted view, and cannot change what is hidden,
  // except that it can set a property that it may not read. Its errors tell nothing of the hidden.
  void Restrict(std::shared_ptr<AccessRules> rules);
  // From now on `check` comes before each change to the schema, and may throw.
  enum class SchemaChange : uint8_t { kIndex, kExpiringIndex, kConstraint };
  void GuardSchema(std::function<void(SchemaChange)> check);

  // Each returns the name's id, adding the name if it is new.
  LabelId InternLabel(std::string_view name);
  TypeId InternType(std::string_view name);
  KeyId InternKey(std::string_view name);

  // Labels may repeat; keys may not. A null is stored like any other value.
  NodeId CreateNode(std::span<const LabelId> labels, std::span<const Property> properties);
  RelId CreateRelationship(TypeId type, NodeId start, NodeId end,
                           std::span<const Property> properties);

  // Refuses a node that has relationships.
  void DeleteNode(NodeId node);
  void DeleteRelationship(RelId relationship);
  // Deletes all of a node's relationships.
  void Detach(NodeId node, const Cancellation& cancellation = Cancellation::Never());

  // Each returns whether anything changed.
  bool AddLabel(NodeId node, LabelId label);
  bool RemoveLabel(NodeId node, LabelId label);
  bool SetProperty(NodeId node, KeyId key, const Value& value);
  bool SetProperty(RelId relationship, KeyId key, const Value& value);
  bool RemoveProperty(NodeId node, KeyId key);
  bool RemoveProperty(RelId relationship, KeyId key);

  // No text removes the definition.
  void SetDefinition(std::string_view name, std::optional<std::string_view> text);

  // Each Create reads all that its target covers. A constraint that the graph does not keep throws
  // kConstraintViolation. A uniqueness or key constraint brings an index of its own name.
  void CreateIndex(std::string_view name, const SchemaTarget& target,
                   const Cancellation& cancellation = Cancellation::Never());
  // A vector that does not fit it throws kInvalidArgument. Its graph is built after the commit.
  void CreateVectorIndex(std::string_view name, const SchemaTarget& target, VectorOptions options,
                         const Cancellation& cancellation = Cancellation::Never());
  // Of any kind; its id is ignored. An unknown analyzer throws kInvalidArgument.
  void CreateIndex(IndexDefinition index, const Cancellation& cancellation = Cancellation::Never());
  // The definition's id is ignored.
  void CreateConstraint(ConstraintDefinition constraint,
                        const Cancellation& cancellation = Cancellation::Never());
  void DropIndex(std::string_view name);
  void DropConstraint(std::string_view name);

  // Writes may break constraints, and leave vectors that do not fit their indexes, for a while. A
  // commit checks them all, and throws kConstraintViolation or kInvalidArgument. This checks
  // uniqueness and vectors sooner, for what was written since the last call.
  void CheckIndexes();
  // Says which values those checks, and the building of indexes, have left out of an index.
  std::vector<std::string> TakeSkippedValues();

  // Returns the commit's epoch once it is durable; with no changes, the epoch that it started from.
  // If no sync is under way, the calling thread does it, which saves a wake-up.
  Epoch Commit();

  // Frees the writer at once and never waits or throws: `done` hears of any failure.
  void CommitAsync(DurableCallback done);

 private:
  class Impl;
  explicit WriteTransaction(std::unique_ptr<Impl> impl);

  std::unique_ptr<Impl> impl_;
};

}  // namespace nexus
