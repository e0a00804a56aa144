#include "cypher/live_query.h"

#include "cypher/executor/pipeline.h"
#include "cypher/live/incremental_plan.h"
#include "cypher/live/rules.h"
#include "cypher/statement.h"
#include "cypher/syntax/diagnostics.h"

namespace nexus::cypher {
namespace {

using SharedStatement = std::shared_ptr<const Statement>;

// Runs parts of a statement in one snapshot.
class SnapshotRun final : private Transaction {
 public:
  using RowConsumer = absl::FunctionRef<void(std::span<const Datum> row)>;

  SnapshotRun(SharedStatement statement, const EngineOptions& options,
              std::span<const Datum> parameters, const GraphView& view, Context::WallTime time,
              const Cancellation& cancellation)
      : statement_(std::move(statement)),
        view_(view),
        time_(time),
        execution_(statement_->plan, options, parameters, *this, cancellation) {
    execution_.context.set_statement_time(time);
  }

  const Context& context() const { return execution_.context; }

  void RunMain(RowConsumer consume) { Run(statement_->plan.main, consume); }
  void RunSubquery(size_t position, RowConsumer consume) {
    Run(statement_->plan.subqueries[position], consume);
  }

  void Import(const Slots& slots, std::span<const Datum> values) {
    for (size_t i = 0; i < slots.size(); ++i) execution_.frame[slots[i]].SetConstant(values[i]);
  }

 private:
  const GraphView& view() const override { return view_; }
  WriteTransaction& writer() override { throw Error(ErrorCode::kInternal, "A live query wrote."); }
  Context::WallTime start_time() const override { return time_; }
  void EndAndBeginAgain(Outcome) override {}

  void Run(const plan::Pipeline& plan, RowConsumer consume) {
    if (running_ != &plan) pipeline_.emplace(plan, execution_);
    running_ = &plan;
    row_.resize(plan.results.size());
    pipeline_->Start();
    while (const size_t rows = pipeline_->Next()) {
      for (size_t row = 0; row < rows; ++row) {
        for (size_t i = 0; i < row_.size(); ++i) row_[i] = execution_.frame[plan.results[i]][row];
        consume(row_);
      }
    }
  }

  const SharedStatement statement_;
  const GraphView& view_;
  const Context::WallTime time_;
  Execution execution_;
  const plan::Pipeline* running_ = nullptr;
  std::optional<Pipeline> pipeline_;
  Items row_;
};

}  // namespace

class LiveQuery::State {
 public:
  State(Engine& engine, std::string_view text, const Datum& given, const GraphView& view,
        const Cancellation& cancellation)
      : engine_(engine),
        budget_(engine.options().max_query_bytes, engine.options().max_nesting_depth,
                engine.options().memory_quota) {
    statement = engine.Compile(text, view, cancellation, [&](logical::Statement& bound) {
      if (!bound.needs.database.empty()) {
        throw Error(ErrorCode::kInvalidArgument,
                    "A live query cannot have USE. Choose the database with the call.");
      }
      live::RequireRepeatable(bound);
      interest = live::InterestOf(bound);
      incremental = live::MakeIncremental(bound);
    });
    parameters_ = statement->ValuesOf(given);
    rerun_reason = incremental.rerun_reason;
    if (!view.is_restricted()) return;
    // A change to any property of any node may hide that node or show it, with its relationships.
    interest.in_any_node = true;
    if (rerun_reason.empty()) rerun_reason = "access rules";
  }

  void Run(const GraphView& view, Sink sink, const Cancellation& cancellation) {
    Replan(view, cancellation);
    const MemoryBudget::Scope scope(&BudgetFor(cancellation));
    groupings_.clear();
    for (const live::GroupingShape& shape : incremental.groupings) groupings_.emplace_back(shape);
    SnapshotRun run(statement, engine_.options(), parameters_, view, time_, cancellation);
    run.RunMain([&](std::span<const Datum> row) { Forward(0, row, 1, run, sink); });
    FlushGroupings(run, run, sink);
  }

  void Advance(const GraphView& before, const LoggedCommit& commit, const GraphView& after,
               Sink sink, const Cancellation& cancellation) {
    if (before.schema() != statement->plan.schema) Replan(before, cancellation);
    const SharedStatement old_statement = statement;
    Replan(after, cancellation);
    const MemoryBudget::Scope scope(&BudgetFor(cancellation));
    std::vector<Datum> parameters = parameters_;
    std::vector<size_t> seeded;
    for (Items& touched :
         FindTouched(incremental.elements, *statement->plan.tables, commit, after)) {
      if (!touched.empty()) seeded.push_back(parameters.size() - parameters_.size());
      parameters.push_back(Datum::List(std::move(touched)));
    }
    if (seeded.empty()) return;
    SnapshotRun newer(statement, engine_.options(), parameters, after, time_, cancellation);
    SnapshotRun older(old_statement, engine_.options(), parameters, before, time_, cancellation);
    // New rows go first, so that a group which keeps a row keeps the spelling of its key.
    for (const int sign : {1, -1}) {
      SnapshotRun& run = sign > 0 ? newer : older;
      for (const size_t element : seeded) {
        run.RunSubquery(element,
                        [&](std::span<const Datum> row) { Forward(0, row, sign, run, sink); });
      }
    }
    FlushGroupings(older, newer, sink);
  }

  SharedStatement statement;
  live::IncrementalPlan incremental;
  std::string rerun_reason;
  Interest interest;

 private:
  MemoryBudget& BudgetFor(const Cancellation& cancellation) {
    budget_.set_growth_check([&cancellation](size_t bytes) { cancellation.Check(bytes); });
    return budget_;
  }

  // The incremental plan comes out the same each time, since it follows from the text.
  void Replan(const GraphView& view, const Cancellation& cancellation) {
    if (statement->IsGoodFor(view)) return;
    statement = engine_.Compile(statement->text, view, cancellation, live::MakeIncremental);
  }

  // Sends a part's row to the grouping that follows the part, or from the last part to the sink.
  void Forward(size_t part, std::span<const Datum> row, int sign, const SnapshotRun& run,
               Sink sink) {
    part < groupings_.size() ? groupings_[part].Add(row, sign) : sink(row, sign, run.context());
  }

  void FlushGroupings(SnapshotRun& older, SnapshotRun& newer, Sink sink) {
    for (size_t position = 0; position < groupings_.size(); ++position) {
      groupings_[position].Flush([&](std::span<const Datum> group, int sign) {
        SnapshotRun& run = sign > 0 ? newer : older;
        run.Import(groupings_[position].outputs(), group);
        run.RunSubquery(incremental.elements.size() + position, [&](std::span<const Datum> row) {
          Forward(position + 1, row, sign, run, sink);
        });
      });
    }
  }

  Engine& engine_;
  // For a call such as date($zone), of which only a run can tell that it reads the clock.
  const Context::WallTime time_ = std::chrono::system_clock::now();
  std::vector<Datum> parameters_;
  MemoryBudget budget_;
  std::vector<live::Grouping> groupings_;
};

LiveQuery::LiveQuery(Engine& engine, std::string_view text, const Datum& parameters,
                     const GraphView& view, const Cancellation& cancellation)
    : state_(std::make_unique<State>(engine, text, parameters, view, cancellation)) {}

LiveQuery::~LiveQuery() = default;

const std::vector<std::string>& LiveQuery::column_names() const {
  return state_->statement->column_names;
}
const std::string& LiveQuery::rerun_reason() const { return state_->rerun_reason; }
const Interest& LiveQuery::interest() const { return state_->interest; }

void LiveQuery::Run(const GraphView& view, Sink sink, const Cancellation& cancellation) {
  try {
    state_->Run(view, sink, cancellation);
  } catch (const Error& error) {
    throw Locate(error, state_->statement->text);
  }
}

void LiveQuery::Advance(const GraphView& before, const LoggedCommit& commit, const GraphView& after,
                        Sink sink, const Cancellation& cancellation) {
  NEXUS_ASSERT(rerun_reason().empty());
  state_->Advance(before, commit, after, sink, cancellation);
}

}  // namespace nexus::cypher
