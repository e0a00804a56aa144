#include "cypher/query.h"

#include "base/memory.h"
#include "cypher/executor/pipeline.h"
#include "cypher/explain/explain.h"
#include "cypher/statement.h"
#include "cypher/syntax/diagnostics.h"

namespace nexus::cypher {
namespace {

void WarnOfUnknownNames(Execution& run) {
  // Whether there is a warning would tell which names the hidden part has.
  if (run.view().is_restricted()) return;
  constexpr std::pair<std::string_view, std::string_view> kWords[] = {
      {"UnknownLabel", "label"},
      {"UnknownRelationshipType", "relationship type"},
      {"UnknownPropertyKey", "property key"}};
  const std::vector<logical::Name>& names = run.plan.tables->names;
  std::vector<Warning>& warnings = run.summary.warnings;
  for (NameRef ref = 0; ref < names.size() && warnings.size() < Summary::kMaxWarnings; ++ref) {
    const logical::Name& name = names[ref];
    if (!name.read_at || name.is_written || run.Find(ref)) continue;
    const auto& known = run.view().state().Names(name.kind);
    NearestName nearest(name.text);
    for (uint32_t id = 0; id < known.size(); ++id) nearest.Consider(known.Name(id));
    const auto& [code, noun] = kWords[static_cast<int>(name.kind)];
    warnings.push_back(
        {std::string(code),
         fmt::format("The graph has no {} {}.{}", noun, Quoted(name.text), Suggestion(nearest)),
         name.read_at});
  }
}

// Each thread's heap would otherwise keep what a large query needed for some seconds, and a few
// such queries in a row could pass the machine's memory.
struct HeapTrimmer {
  static constexpr uint64_t kLargeBytes = uint64_t{64} << 20;

  ~HeapTrimmer() {
    if (freed_bytes > kLargeBytes) ReturnFreedMemory();
  }

  uint64_t freed_bytes = 0;
};

}  // namespace

class Query::Run {
 public:
  Run(const EngineOptions& engine_options, std::shared_ptr<const Statement> prepared,
      const Datum& given)
      : options(engine_options),
        statement(std::move(prepared)),
        parameters(statement->ValuesOf(given)),
        budget(options.max_query_bytes, options.max_nesting_depth) {}

  ~Run() { trimmer.freed_bytes = statement->size_bytes + budget.peak_bytes(); }

  size_t Next() {
    if (statement->mode != syntax::Mode::kExplain) {
      if (!pipeline) pipeline.emplace(statement->plan.main, *execution).Start();
      while (const size_t rows = pipeline->Next()) {
        if (!statement->column_names.empty()) return rows;
      }
    }
    if (statement->access == Access::kWrite) execution->mutator.RunDeferredChecks();
    if (statement->access == Access::kSchema) execution->mutator.WarnOfSkippedValues();
    WarnOfUnknownNames(*execution);
    if (is_measured) statement->spent_last_allowance = execution->context.HasSpentAllowance();
    has_ended = true;
    return 0;
  }

  // Goes on past a small batch, so that a short result is known to be whole.
  size_t Gather() {
    constexpr size_t kEnoughRows = 256;
    const Slots& results = statement->plan.main.results;
    gathered.resize(results.size());
    size_t total = 0;
    while (total < kEnoughRows && !has_ended) {
      const size_t rows = Next();
      for (size_t i = 0; rows > 0 && i < results.size(); ++i) {
        gathered[i].Append(execution->frame[results[i]], 0, rows);
      }
      total += rows;
    }
    execution->context.ClearAllowance();
    return total;
  }

  HeapTrimmer trimmer;  // The last to go.
  const EngineOptions& options;
  std::shared_ptr<const Statement> statement;
  const std::vector<Datum> parameters;
  MemoryBudget budget;
  std::optional<Execution> execution;
  std::optional<Pipeline> pipeline;
  std::vector<Column> gathered;
  bool has_allowance = false;
  bool is_measured = false;
  bool has_ended = false;
};

Query::Query(Engine& engine, std::string_view text, Datum parameters, const GraphView& view,
             const Cancellation& cancellation)
    : run_(std::make_unique<Run>(engine.options(), engine.Prepare(text, view, cancellation),
                                 parameters)),
      engine_(&engine) {}

Query::Query(Query&&) noexcept = default;
Query::~Query() = default;

const std::vector<std::string>& Query::column_names() const {
  return run_->statement->column_names;
}
Query::Access Query::access() const { return run_->statement->access; }
Query::Type Query::type() const { return run_->statement->type; }
bool Query::commits_in_batches() const {
  return needs_implicit_transaction() || run_->statement->procedures_commit;
}
bool Query::needs_implicit_transaction() const {
  return run_->statement->needs_implicit_transaction;
}
const admin::Needs& Query::needs() const { return run_->statement->needs; }
bool Query::is_profiled() const { return run_->statement->mode == syntax::Mode::kProfile; }

bool Query::spent_last_allowance() const { return run_->statement->spent_last_allowance; }

void Query::Start(Transaction& transaction, const Cancellation& cancellation,
                  std::optional<std::chrono::microseconds> allowance) {
  Stop();
  Run& run = *run_;
  // A writer may have waited while another changed the schema.
  if (transaction.view().schema() != run.statement->plan.schema) {
    run.statement = engine_->Prepare(run.statement->text, transaction.view(), cancellation);
  }
  run.budget = {run.options.max_query_bytes, run.options.max_nesting_depth,
                run.options.memory_quota};
  run.has_ended = false;
  const bool writes = run.statement->access != Access::kRead;
  run.is_measured = allowance && writes && transaction.view().reads() != nullptr;
  run.has_allowance = allowance && !run.is_measured;
  const MemoryBudget::Scope scope(&run.budget);
  Execution& execution = run.execution.emplace(run.statement->plan, run.options, run.parameters,
                                               transaction, cancellation);
  execution.context.nesting().engine = engine_;
  if (run.statement->procedures_commit && transaction.is_implicit()) {
    execution.context.nesting().end_batch = [&execution](Transaction::Outcome outcome) {
      outcome == Transaction::Outcome::kCommit ? execution.CommitBatch()
                                               : execution.RollBackBatch();
    };
  }
  run.budget.set_growth_check(execution.context.growth_check());
  if (run.statement->mode == syntax::Mode::kProfile) execution.profile.emplace();
  if (allowance) execution.context.set_allowance(*allowance, writes);
  if (run.is_measured) execution.context.ClearAllowance();
}

void Query::Stop() {
  run_->gathered.clear();
  run_->pipeline.reset();
  run_->execution.reset();
}

size_t Query::Next() {
  if (run_->has_ended) return 0;
  const MemoryBudget::Scope scope(&run_->budget);
  try {
    run_->gathered.clear();
    return std::exchange(run_->has_allowance, false) ? run_->Gather() : run_->Next();
  } catch (const Error& error) {
    throw Locate(error, run_->statement->text);
  } catch (const AllowanceSpent&) {
    if (access() != Access::kRead) run_->statement->spent_last_allowance = true;
    throw;
  }
}

bool Query::is_exhausted() const { return run_->has_ended; }

const Column& Query::column(size_t index) const {
  if (!run_->gathered.empty()) return run_->gathered[index];
  return run_->execution->frame[run_->statement->plan.main.results[index]];
}

const Context& Query::context() const { return run_->execution->context; }

const UpdateCounts& Query::counts() const { return run_->execution->summary.counts; }

Summary Query::TakeSummary() {
  if (!run_->has_ended) WarnOfUnknownNames(*run_->execution);
  Summary summary = std::move(run_->execution->summary);
  summary.peak_memory_bytes = run_->budget.peak_bytes();
  if (run_->statement->mode != syntax::Mode::kRun) {
    summary.plan = Explain(run_->statement->plan, run_->execution->profile);
  }
  return summary;
}

}  // namespace nexus::cypher
