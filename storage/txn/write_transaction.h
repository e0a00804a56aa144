#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "base/scheduler/cancellation.h"
#include "base/scheduler/turn_lock.h"
#include "storage/graph/graph_view.h"
#include "storage/txn/durable_callback.h"
#include "storage/txn/fork_point.h"
#include "storage/wal/change.h"

namespace nexus {

class LoggedDraft;
struct WriterState;

// A transaction that writes, and reads its own writes. One thread at a time may use it, and it may
// move between threads. Destroying it rolls back. After a commit, failed or not, it may only be
// destroyed.
//
// An exclusive one holds the database's writer. A concurrent one works on a fork and records what
// it reads; if it has changed anything, it needs Rebase before its commit.
//
// A write that throws for its arguments (kNotFound, kInvalidArgument, kNodeHasRelationships,
// kSchemaConflict, a value past a limit) has changed nothing. After any other error, further writes
// and Commit throw it again.
//
// An exclusive one may start from a commit that is not durable yet. Before telling a client
// anything that it has read, a failure included, wait with Database::WhenDurable(epoch()); Commit
// does that itself.
class WriteTransaction : public GraphView {
 public:
  // Database::BeginWrite makes one.
  WriteTransaction(WriterState& writer, TurnLock::Turn turn);
  // Database::BeginConcurrent makes one.
  WriteTransaction(WriterState& writer, ForkPoint point);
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

  bool is_concurrent() const { return reads() != nullptr; }
  bool has_changes() const;

  // These are for a concurrent transaction that has made all its reads and writes.

  // Does as much of Rebase's work as needs no writer. Returns false if it has found a conflict.
  bool CatchUp(const Cancellation& cancellation = Cancellation::Never());
  enum class Rebased : uint8_t {
    kAsItWas,  // Nothing has been committed since its fork.
    kChangesMoved,
    // It now has no changes. New entities get the ids that they had, in the same order.
    kEmptied,
  };
  // Makes it exclusive, following the last commit. `turn` is from Database::TakeWriter. If this
  // throws, the transaction may only be asked for its epoch, and destroyed.
  Rebased Rebase(TurnLock::Turn turn, const Cancellation& cancellation = Cancellation::Never());
  // After a conflict: what it had read that has changed, in words for a message.
  const std::string& conflict() const { return conflict_; }

  // Returns the commit's epoch once it is durable; with no changes, the epoch that it started from.
  // If no sync is under way, the calling thread does it, which saves a wake-up.
  Epoch Commit();

  // Frees the writer at once and never waits or throws: `done` hears of any failure.
  void CommitAsync(DurableCallback done);

 private:
  explicit WriteTransaction(std::unique_ptr<LoggedDraft> draft);

  // Points the view at the draft.
  void Attach();
  void Log(const Change& change);
  uint32_t Intern(NameKind kind, std::string_view name);
  // A hidden entity gets the error of one that does not exist. `logged` is what the WAL will say of
  // it, which is recorded as a read.
  template <typename Id>
  void BeginChange(Id id, std::initializer_list<Aspect> logged);
  bool SetLabel(NodeId node, LabelId label, bool present);
  template <typename Id>
  bool SetOrRemove(Id owner, KeyId key, const Value* after);
  // The message of a check over many entities names and quotes them, so access rules withhold it.
  void Validating(absl::FunctionRef<void()> work);
  // Returns the epoch to wait for.
  Epoch Submit();

  // Kept until the writer is free, as freeing it may take a while.
  std::unique_ptr<LoggedDraft> spent_fork_;
  std::unique_ptr<LoggedDraft> draft_;
  std::shared_ptr<AccessRules> rules_;
  std::unique_ptr<Restriction> own_restriction_;
  std::function<void(SchemaChange)> check_schema_change_ = [](SchemaChange) {};
  std::string conflict_;
};

}  // namespace nexus
