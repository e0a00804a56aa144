#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <chrono>

#include "base/scheduler/cancellation.h"
#include "cypher/runtime/deferred_writes.h"
#include "cypher/runtime/transaction.h"
#include "cypher/value/datum.h"

namespace nexus {
class BlockFile;
}

namespace nexus::cypher {

class Engine;

// Thrown by a query that has used up the time that Query::Start allowed it.
struct AllowanceSpent {};

// What functions, procedures and operators may use of the query that runs them.
class Context {
 public:
  using WallTime = std::chrono::system_clock::time_point;

  // What it takes to run a statement within this one: see nested_statement.h.
  struct Nesting {
    Engine* engine = nullptr;  // Null in a live query.
    uint32_t depth = 0;
    // Set if a procedure may commit, or roll back, what has been written so far.
    std::function<void(Transaction::Outcome)> end_batch;
  };

  Context(Transaction& transaction, const Cancellation& cancellation,
          std::chrono::milliseconds query_timeout = {})
      : transaction_(transaction),
        cancellation_(cancellation, query_timeout, "query_timeout"),
        view_(&transaction.view()),
        statement_time_(transaction.statement_time()) {}

  // For another worker of a query that only reads.
  Context(const Context& main, const Cancellation& cancellation)
      : transaction_(main.transaction_),
        cancellation_(cancellation, {}, "query_timeout"),
        view_(main.view_),
        statement_time_(main.statement_time_),
        memory_quota_(main.memory_quota_),
        batch_count_(main.batch_count_),
        nesting_{main.nesting_.engine, main.nesting_.depth},
        is_other_worker_(true) {}

  // Do not keep either across batches: CALL IN TRANSACTIONS replaces them.
  const GraphView& view() const { return *view_; }
  WriteTransaction& writer() { return transaction_.writer(); }
  void EndBatch(Transaction::Outcome outcome);
  // As Transaction::Resume.
  bool Resume(Transaction* batch);
  Transaction& transaction() { return transaction_; }
  Nesting& nesting() { return nesting_; }
  admin::Host* host() { return transaction_.host(); }
  std::string_view user() const { return transaction_.user(); }
  NamedGraphs* named_graphs() { return transaction_.named_graphs(); }
  // For a procedure that works in parallel, or keeps memory after the query. The quota may be null.
  uint32_t thread_count() const { return thread_count_; }
  const std::shared_ptr<MemoryQuota>& memory_quota() const { return memory_quota_; }
  void set_resources(uint32_t thread_count, std::shared_ptr<MemoryQuota> quota) {
    thread_count_ = thread_count;
    memory_quota_ = std::move(quota);
  }
  // It differs whenever the view's nodes and relationships may.
  uint64_t graph_version() const { return view_->state().change_count + (batch_count_ << 40); }

  WallTime statement_time() const { return statement_time_; }
  void set_statement_time(WallTime time) { statement_time_ = time; }
  WallTime transaction_time() {
    ++transaction_time_reads_;
    return transaction_.start_time();
  }
  // Tells whether a value depends on it, and so holds only until the batch ends.
  uint64_t transaction_time_reads() const { return transaction_time_reads_; }

  // The source of every random value that a statement can see.
  absl::BitGen& random();

  // The cancellation check. Every loop that can run long calls it, with 1 for about a row's work.
  // Throws when the query must stop.
  void Tick(uint64_t work = 1) {
    work_ += work;
    if (work_ >= kWorkBetweenChecks) [[unlikely]]
      CheckTime();
  }
  // For the query's budget to call. A large allocation spends a reader's allowance.
  MemoryBudget::GrowthCheck growth_check();
  const Cancellation& cancellation() const { return cancellation_; }
  // For long work outside the engine, which cannot tick. It spends any allowance.
  const Cancellation& BeginLongWork() const;
  // Call it just before a change that no rollback undoes. The statement is then never run again.
  void BeginSideEffect() {
    BeginLongWork();
    transaction_.ForbidRestart();
  }

  // Each change to the graph adds about the time that it takes, as it needs the writer anyway.
  void set_allowance(std::chrono::microseconds allowance, bool writes);
  void ClearAllowance() { enforces_allowance_ = false; }
  // It may be asked after ClearAllowance too.
  bool HasSpentAllowance() const;

  // False if max_spill_bytes is 0.
  bool can_spill() const;
  // The one file behind all of this context's SpillFiles. It lasts as long as any of them.
  std::shared_ptr<BlockFile> ShareBlockFile();

  // Each takes a node or a relationship, and throws kNotFound if this query has deleted it.
  void RequireLive(const Datum& entity) const {
    if (IsDeleted(entity)) [[unlikely]]
      ThrowDeleted(entity);
  }
  Datum Property(const Datum& entity, KeyId key) const;
  Datum Property(const Datum& entity, std::string_view key) const;
  // As a map, without those that are stored as null.
  Datum Properties(const Datum& entity) const;

  // Of a node, as a list of their names.
  Datum Labels(const Datum& node);
  // Property and Properties see these, but view() does not.
  DeferredWrites& deferred() { return deferred_; }
  // For writing it as a property. Throws kTypeError if that is not allowed.
  Value Storable(const Datum& value);
  void set_nested_properties(bool allowed) { nested_properties_ = allowed; }

  // Its type and ends, which a deleted relationship keeps.
  Relationship Describe(RelId relationship) const;

  bool has_deleted() const { return !deleted_nodes_.empty() || !deleted_relationships_.empty(); }
  bool IsDeleted(const Datum& entity) const {
    return entity.is(Kind::kNode)
               ? !deleted_nodes_.empty() && deleted_nodes_.contains(entity.node())
               : !deleted_relationships_.empty() &&
                     deleted_relationships_.contains(entity.relationship());
  }
  void NoteDeleted(NodeId node);
  void NoteDeleted(const Relationship& relationship);
  void NoteDeletedBy(const Context& nested);

 private:
  static constexpr uint64_t kWorkBetweenChecks = 2048;

  void NoteNewView();
  void CheckTime();
  [[noreturn]] static void ThrowDeleted(const Datum& entity);
  void ChargeForDeleted();

  Transaction& transaction_;
  const Cancellation cancellation_;
  const GraphView* view_;
  WallTime statement_time_;
  bool nested_properties_ = true;
  uint32_t thread_count_ = 1;
  std::shared_ptr<MemoryQuota> memory_quota_;
  uint64_t work_ = 0;
  uint64_t batch_count_ = 0;
  Nesting nesting_;
  bool is_other_worker_ = false;
  mutable bool has_done_long_work_ = false;
  uint64_t transaction_time_reads_ = 0;
  bool enforces_allowance_ = false;
  bool is_writing_ = false;
  Cancellation::Clock::time_point allowance_end_;
  uint64_t changes_before_allowance_ = 0;
  std::weak_ptr<BlockFile> block_file_;
  DeferredWrites deferred_;
  // Nodes near each other mostly have the same labels, and so can share one list.
  std::vector<LabelId> last_labels_;
  Datum last_label_names_;
  // Since the last batch ended.
  absl::flat_hash_set<NodeId> deleted_nodes_;
  absl::flat_hash_map<RelId, Relationship> deleted_relationships_;
  Reservation deleted_memory_;
};

}  // namespace nexus::cypher
