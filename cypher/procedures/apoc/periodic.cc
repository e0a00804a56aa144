// apoc.periodic.iterate and commit. Where they may not commit, all their work belongs to the
// caller's transaction, and the first failure ends it.
#include <re2/re2.h>

#include "cypher/functions/groups.h"
#include "cypher/procedures/apoc/statements.h"
#include "cypher/procedures/option_map.h"
#include "cypher/procedures/rows.h"
#include "cypher/procedures/searching.h"

namespace nexus::cypher::apoc {
namespace {

using BatchClock = std::chrono::steady_clock;

Datum CountDatum(uint64_t count) { return Datum::Integer(static_cast<int64_t>(count)); }

Datum SecondsSince(BatchClock::time_point start) {
  return Datum::Integer((BatchClock::now() - start) / std::chrono::seconds(1));
}

Datum WithParameters(const Datum& parameters, Entries more) {
  Entries entries = parameters.is_null() ? Entries() : parameters.map();
  std::ranges::move(more, std::back_inserter(entries));
  return Datum::Map(std::move(entries));
}

// How often each message came.
class BatchErrors {
 public:
  // Runs the work and commits it. Returns false if that failed, and has been rolled back.
  bool Try(Context& context, absl::FunctionRef<void()> work) {
    const auto& end_batch = context.nesting().end_batch;
    try {
      work();
      if (end_batch) end_batch(Transaction::Outcome::kCommit);
      return true;
    } catch (const Error& error) {
      if (!end_batch || !IsAboutTheData(error.code())) throw;
      const std::string_view message = error.what();
      const std::string first_line(message.substr(0, message.find('\n')));
      if (counts_.size() < kMaxMessages || counts_.contains(first_line)) ++counts_[first_line];
    }
    end_batch(Transaction::Outcome::kRollBack);
    return false;
  }

  Datum AsMap() const {
    Entries entries;
    for (const auto& [message, count] : counts_) entries.push_back({message, CountDatum(count)});
    return Datum::Map(std::move(entries));
  }

 private:
  static constexpr size_t kMaxMessages = 1000;

  ChargedMap<std::string, uint64_t> counts_;
};

class Iteration {
 public:
  Iteration(Arguments arguments, Context& context)
      : context_(context), action_(TextOf(arguments[1], "action")) {
    static constexpr std::string_view kModes[] = {"batch", "single", "batch_single"};
    OptionMap config("apoc.periodic.iterate", arguments[2]);
    batch_rows_ = config.ReadCount("batchSize").value_or(10'000);
    retries_ = config.ReadWhole("retries").value_or(0);
    const bool iterates_list = config.ReadFlag("iterateList").value_or(true);
    mode_ =
        static_cast<Mode>(config.ReadChoice("batchMode", kModes).value_or(iterates_list ? 0 : 1));
    if (const Datum* given = config.Read("params")) {
      if (!given->is(Kind::kMap)) throw config.Invalid("params", "a map", *given);
      parameters_ = *given;
    }
    if (const Datum* kept = config.Read("failedParams"); kept != nullptr && kept->is_number())
      max_failed_kept_ = kept->number();
    source_ =
        RunNested(context, TextOf(arguments[0], "statement"), parameters_, NestedAccess::kWrite);

    const bool unwinds = RE2::PartialMatch(action_, R"((?i)^\s*UNWIND\s+\$_batch\s+AS\s)");
    if (mode_ == Mode::kSingle) action_.insert(0, ImportAsVariables(source_.columns, "$"));
    if (mode_ == Mode::kBatch && !unwinds)
      action_.insert(0,
                     "UNWIND $_batch AS _batch " + ImportAsVariables(source_.columns, "_batch."));
    CheckNested(context, action_, NestedAccess::kWrite);
    if (const auto& end_batch = context.nesting().end_batch)
      end_batch(Transaction::Outcome::kCommit);
  }

  Items Run() {
    for (size_t first = 0; first < source_.row_count; first += batch_rows_, ++batches_) {
      Items rows;
      for (size_t row = first; row < source_.row_count && rows.size() < batch_rows_; ++row)
        rows.push_back(source_.Row(row));
      RunBatch(first, Datum::List(std::move(rows)));
    }
    const Datum total = CountDatum(source_.row_count);
    const Datum committed = CountDatum(source_.row_count - failed_rows_);
    const auto tally = [&](const Datum& all, const Datum& good, uint64_t failed) {
      return Datum::Map({{"total", all},
                         {"committed", good},
                         {"failed", CountDatum(failed)},
                         {"errors", errors_.AsMap()}});
    };
    Entries updates;
    for (const auto& [name, count] : kUpdates)
      updates.push_back({name, CountDatum(counts_.*count)});
    return {CountDatum(batches_),
            total,
            SecondsSince(start_),
            committed,
            CountDatum(failed_rows_),
            CountDatum(failed_batches_),
            CountDatum(retried_),
            errors_.AsMap(),
            tally(CountDatum(batches_), CountDatum(batches_ - failed_batches_), failed_batches_),
            tally(total, committed, failed_rows_),
            Datum::Boolean(false),
            Datum::Map(std::move(failed_kept_)),
            Datum::Map(std::move(updates))};
  }

 private:
  enum class Mode : uint8_t { kBatch, kSingle, kWholeBatch };

  static constexpr std::pair<const char*, uint64_t UpdateCounts::*> kUpdates[] = {
      {"nodesCreated", &UpdateCounts::nodes_created},
      {"nodesDeleted", &UpdateCounts::nodes_deleted},
      {"relationshipsCreated", &UpdateCounts::relationships_created},
      {"relationshipsDeleted", &UpdateCounts::relationships_deleted},
      {"propertiesSet", &UpdateCounts::properties_set},
      {"labelsAdded", &UpdateCounts::labels_added},
      {"labelsRemoved", &UpdateCounts::labels_removed}};

  void RunBatch(size_t first, const Datum& batch) {
    const Datum shared =
        WithParameters(parameters_, {{"_batch", batch}, {"_count", CountDatum(first)}});
    UpdateCounts counts;
    const auto run = [&](const Datum& parameters) {
      const UpdateCounts made =
          RunNested(context_, action_, parameters, NestedAccess::kWrite).counts;
      for (const auto& [name, count] : kUpdates) counts.*count += made.*count;
    };
    const auto run_all = [&] {
      counts = counts_;
      if (mode_ != Mode::kSingle) return run(shared);
      for (const Datum& row : batch.list()) run(WithParameters(shared, row.map()));
    };
    for (uint64_t attempt = 0; attempt <= retries_; ++attempt) {
      retried_ += attempt > 0 ? 1 : 0;
      if (!errors_.Try(context_, run_all)) continue;
      counts_ = counts;
      return;
    }
    ++failed_batches_;
    failed_rows_ += batch.list().size();
    if (!(max_failed_kept_ >= 0)) return;
    const double kept = std::min(max_failed_kept_ + 1, static_cast<double>(batch.list().size()));
    failed_kept_.push_back({std::to_string(batches_), batch.Sublist(0, static_cast<size_t>(kept))});
  }

  Context& context_;
  const BatchClock::time_point start_ = BatchClock::now();
  std::string action_;
  Mode mode_{};
  uint64_t batch_rows_ = 0;
  uint64_t retries_ = 0;
  double max_failed_kept_ = -1;
  Datum parameters_ = Datum::Map({});
  NestedResult source_;
  uint64_t batches_ = 0;
  uint64_t failed_batches_ = 0;
  uint64_t failed_rows_ = 0;
  uint64_t retried_ = 0;
  UpdateCounts counts_;
  BatchErrors errors_;
  Entries failed_kept_;
};

RowSource CommitRepeatedly(Arguments arguments, Context& context) {
  const BatchClock::time_point start = BatchClock::now();
  const std::string text(TextOf(arguments[0], "statement"));
  if (!RE2::PartialMatch(text, R"((?i)\bLIMIT\b)"))
    throw Error(ErrorCode::kInvalidArgument, "The statement needs a LIMIT, to bound each batch.");
  CheckNested(context, text, NestedAccess::kWrite);
  uint64_t total = 0;
  uint64_t executions = 0;
  int64_t updates = 0;
  bool has_failed = false;
  BatchErrors errors;
  do {
    const Datum parameters = WithParameters(
        arguments[1], {{"_count", Datum::Integer(updates)}, {"_total", CountDatum(total)}});
    has_failed = !errors.Try(context, [&] {
      updates = 0;
      for (const Datum& cell : RunNested(context, text, parameters, NestedAccess::kWrite).cells) {
        if (cell.is(Kind::kInteger)) updates = std::max(updates, cell.integer());
      }
    });
    if (has_failed) break;
    total += updates;
    executions += updates > 0 ? 1 : 0;
  } while (updates > 0);
  return SourceOf({{CountDatum(total), CountDatum(executions), SecondsSince(start),
                    CountDatum(executions + 1), CountDatum(has_failed ? 1 : 0), errors.AsMap(),
                    CountDatum(0), Datum::Map({}), Datum::Boolean(false)}});
}

}  // namespace

void AddPeriodic(ProcedureTable& table) {
  using namespace types;
  table.Add(
      {.name = "apoc.periodic.iterate",
       .inputs = {{"cypherIterate", kString}, {"cypherAction", kString}, {"config", kMap}},
       .outputs = {{"batches", kInteger},
                   {"total", kInteger},
                   {"timeTaken", kInteger},
                   {"committedOperations", kInteger},
                   {"failedOperations", kInteger},
                   {"failedBatches", kInteger},
                   {"retries", kInteger},
                   {"errorMessages", kMap},
                   {"batch", kMap},
                   {"operations", kMap},
                   {"wasTerminated", kBoolean},
                   {"failedParams", kMap},
                   {"updateStatistics", kMap}},
       .description = "Runs one statement for the rows of another, and commits in batches.",
       .call = [](Arguments arguments,
                  Context& context) { return SourceOf({Iteration(arguments, context).Run()}); },
       .writes = true,
       .commits = true});
  table.Add({.name = "apoc.periodic.commit",
             .inputs = {{"statement", kString}, {"params", kMap, Datum::Map({})}},
             .outputs = {{"updates", kInteger},
                         {"executions", kInteger},
                         {"runtime", kInteger},
                         {"batches", kInteger},
                         {"failedBatches", kInteger},
                         {"batchErrors", kMap},
                         {"failedCommits", kInteger},
                         {"commitErrors", kMap},
                         {"wasTerminated", kBoolean}},
             .description = "Runs and commits a statement again and again, until it returns 0.",
             .call = CommitRepeatedly,
             .writes = true,
             .commits = true});
}

}  // namespace nexus::cypher::apoc
