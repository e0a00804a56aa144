#pragma once

#include <unordered_map>

#include "cypher/executor/batch_evaluator.h"
#include "cypher/executor/column_readers.h"
#include "cypher/executor/evaluator.h"
#include "cypher/executor/frame.h"
#include "cypher/executor/mutator.h"
#include "cypher/planner/plan.h"
#include "cypher/runtime/options.h"
#include "cypher/runtime/summary.h"

namespace nexus::cypher {

struct StepProfile {
  uint64_t rows = 0;
  uint64_t time_nanos = 0;
  uint64_t memory_bytes = 0;
};
using Profile = std::unordered_map<const plan::Step*, StepProfile>;

// One of the threads of a Parallel step. It takes every `count`th morsel, starting at `number`.
struct Worker {
  uint32_t number = 0;
  uint32_t count = 1;
  const plan::Step* scan = nullptr;  // Whose nodes the morsels are, if any.
};

// What the operators of one run of a plan share.
class Execution {
 public:
  Execution(const plan::Plan& plan_to_run, const EngineOptions& engine_options,
            std::span<const Datum> parameter_values, Transaction& transaction,
            const Cancellation& cancellation);
  // For another worker of the same query. `main` must outlive it.
  Execution(const Execution& main, Worker own_worker, const Cancellation& cancellation);

  const GraphView& view() const { return context.view(); }
  // How many threads an operator may use.
  uint32_t thread_count() const { return worker.count > 1 ? 1 : options.threads_per_query; }
  // Throws kSchemaConflict if another client has dropped the index between two batches.
  void RequireIndex(const IndexDefinition& planned) const;

  // The id of a name, if the graph has it by now.
  std::optional<uint32_t> Find(NameRef name) {
    if (name_ids_[name] == kUnknown) [[unlikely]]
      return LookUp(name);
    return name_ids_[name];
  }
  // Adds the name to the graph if it is new.
  uint32_t Intern(NameRef name);
  // Whether every node has the label, so that a test for it can be skipped.
  bool IsOnEveryNode(LabelId label) const {
    return !view().state().pages.is_draft() && !view().is_restricted() &&
           view().CountNodes(label) == view().node_count();
  }
  // The filter points into `ids`.
  TypeFilter FilterOf(const std::vector<NameRef>& types, std::vector<TypeId>& ids);

  void AddProfileOf(const Execution& other);

  // For CALL IN TRANSACTIONS.
  void CommitBatch();
  void RollBackBatch();

  const plan::Plan& plan;
  const EngineOptions& options;
  const std::span<const Datum> parameters;
  Context context;
  Worker worker;
  Frame frame;
  Summary summary;
  std::optional<Profile> profile;
  ColumnReaders columns{context};
  Evaluator evaluator{*this};
  BatchEvaluator batches{*this};
  Mutator mutator{*this};

 private:
  static constexpr uint32_t kUnknown = UINT32_MAX;

  std::optional<uint32_t> LookUp(NameRef name);

  std::vector<uint32_t> name_ids_;
  bool has_rolled_back_ = false;  // Then a name may have lost its id.
};

// Rethrows the current error. If it is about the query text and has no position, it gets `offset`.
[[noreturn]] void RethrowAt(const Error& error, uint32_t offset);

}  // namespace nexus::cypher
