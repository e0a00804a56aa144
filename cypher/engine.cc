#include "cypher/engine.h"

#include <list>

#include "base/mutex.h"
#include "cypher/binder/binder.h"
#include "cypher/optimizer/optimizer.h"
#include "cypher/planner/planner.h"
#include "cypher/statement.h"
#include "cypher/syntax/parser.h"

namespace nexus::cypher {

// The plans that were used least recently go first.
struct Engine::Caches {
  using Statements = std::list<std::shared_ptr<const Statement>>;

  // The id of the view's rules, and the text.
  using Key = std::pair<uint64_t, std::string_view>;

  static Key KeyOf(const Statement& statement) { return {statement.rules_id, statement.text}; }

  std::shared_ptr<const Statement> Find(std::string_view text, const GraphView& view) {
    const MutexLock lock(mutex);
    const auto found = by_text.find(Key(view.rules_id(), text));
    if (found == by_text.end()) return nullptr;
    statements.splice(statements.begin(), statements, found->second);
    return *found->second;
  }

  void Add(std::shared_ptr<const Statement> statement, uint64_t max_bytes) {
    // One script must not push out everything else.
    if (statement->size_bytes > max_bytes / 8) return;
    Statements dropped;
    const MutexLock lock(mutex);
    const auto drop = [&](Statements::iterator old) NEXUS_REQUIRES(mutex) {
      size_bytes -= (*old)->size_bytes;
      by_text.erase(KeyOf(**old));
      dropped.splice(dropped.end(), statements, old);
    };
    if (const auto old = by_text.find(KeyOf(*statement)); old != by_text.end()) drop(old->second);
    size_bytes += statement->size_bytes;
    statements.push_front(std::move(statement));
    by_text[KeyOf(*statements.front())] = statements.begin();
    while (size_bytes > max_bytes) drop(std::prev(statements.end()));
  }

  Estimates estimates;
  std::atomic<uint64_t> hits = 0;
  std::atomic<uint64_t> misses = 0;
  Mutex mutex;
  Statements statements ABSL_GUARDED_BY(mutex);
  absl::flat_hash_map<Key, Statements::iterator> by_text ABSL_GUARDED_BY(mutex);
  uint64_t size_bytes ABSL_GUARDED_BY(mutex) = 0;
};

Engine::Engine(EngineOptions options, std::shared_ptr<const ProcedureTable> procedures)
    : options_(std::move(options)),
      procedures_(std::move(procedures)),
      caches_(std::make_unique<Caches>()) {}

Engine::~Engine() = default;

size_t Engine::DropPlans() {
  Caches::Statements dropped;
  const MutexLock lock(caches_->mutex);
  caches_->by_text.clear();
  caches_->size_bytes = 0;
  dropped.swap(caches_->statements);
  return dropped.size();
}

Engine::CacheCounts Engine::cache_counts() const { return {caches_->hits, caches_->misses}; }

bool Engine::HasPlan(std::string_view text, const GraphView& view) const {
  const std::shared_ptr<const Statement> statement = caches_->Find(text, view);
  return statement != nullptr && statement->IsGoodFor(UnrecordedView(view));
}

std::shared_ptr<const Statement> Engine::Prepare(std::string_view text, const GraphView& given,
                                                 const Cancellation& cancellation) {
  const UnrecordedView view(given);
  if (auto cached = caches_->Find(text, view); cached != nullptr && cached->IsGoodFor(view)) {
    caches_->hits.fetch_add(1, std::memory_order_relaxed);
    return cached;
  }
  caches_->misses.fetch_add(1, std::memory_order_relaxed);
  std::shared_ptr<const Statement> statement = Compile(text, view, cancellation, nullptr);
  // Such a text may hold a password.
  if (!statement->needs.is_about_server) caches_->Add(statement, options_.plan_cache_bytes);
  return statement;
}

std::shared_ptr<const Statement> Engine::Compile(
    std::string_view text, const GraphView& view, const Cancellation& cancellation,
    const std::function<void(logical::Statement&)>& revise) {
  if (text.size() > std::min<uint64_t>(options_.max_query_text_bytes, INT32_MAX)) {
    throw Error(ErrorCode::kLimitExceeded,
                "The query has {} bytes, and max_query_text_bytes is {}. Pass data as parameters.",
                text.size(), options_.max_query_text_bytes);
  }
  const auto statement = std::make_shared<Statement>();
  statement->text = text;
  MemoryBudget budget(options_.max_query_bytes, options_.max_nesting_depth);
  try {
    const MemoryBudget::Scope scope(&budget);
    const Cancellation limited(cancellation, options_.query_timeout, "query_timeout");
    budget.set_growth_check([&](size_t bytes) { limited.Check(bytes); });
    const syntax::Statement parsed =
        syntax::Parser(text, options_.max_nesting_depth).ParseStatement();
    logical::Statement bound = bound::Bind(parsed, text, *procedures_, limited);
    if (revise) revise(bound);
    statement->mode = bound.mode;
    statement->needs = bound.needs;
    statement->rules_id = view.rules_id();
    if (bound.mode == syntax::Mode::kExplain) statement->needs.rights = admin::kNoRight;
    if (bound.mode != syntax::Mode::kExplain) {
      if (bound.query.writes) statement->access = QueryAccess::kWrite;
      if (bound.changes_schema) statement->access = QueryAccess::kSchema;
      if (bound.administers) statement->access = QueryAccess::kAdministration;
      statement->needs_implicit_transaction = bound.commits_in_batches;
      statement->procedures_commit = bound.procedures_commit.value_or(false);
    }
    if (bound.changes_schema || bound.administers || bound.calls_dbms_procedure) {
      statement->type = QueryType::kSchema;
    } else if (bound.changes_graph) {
      statement->type = bound.column_names.empty() ? QueryType::kWrite : QueryType::kReadWrite;
    }
    statement->column_names = std::move(bound.column_names);
    plan::Statistics statistics(view, caches_->estimates, bound.tables->names);
    plan::Planning planning{statistics, *bound.tables, options_, limited};
    optimizer::Optimize(bound, planning);
    statement->plan = plan::MakePlan(bound, planning, statement->assumptions);
  } catch (const Error& error) {
    throw Locate(error, text);
  }
  // The syntax tree, which the budget has seen, is about as large as what it has not.
  constexpr uint64_t kFixedBytes = 2048;
  statement->size_bytes = kFixedBytes + text.size() + budget.peak_bytes();
  return statement;
}

}  // namespace nexus::cypher
