#include "cypher/executor/subquery.h"

#include <numeric>

#include "cypher/executor/row_store.h"
#include "cypher/executor/values.h"
#include "cypher/functions/errors.h"

namespace nexus::cypher {

Subquery::Subquery(const Expr& expr, Execution& run)
    : form_(expr.form),
      plan_(run.plan.subqueries[expr.index]),
      run_(run),
      pipeline_(plan_, run),
      outer_columns_(plan_.imports.size()),
      version_(run.context.graph_version()) {}

Datum Subquery::Evaluate(size_t row) {
  const uint32_t only = RowNumber(row);
  Evaluate({&only, 1}, one_result_);
  return one_result_[0];
}

void Subquery::Evaluate(Selection rows, Column& out) {
  if (!plan_.is_repeatable || run_.context.has_deleted()) return Run(rows, out);
  if (version_ != run_.context.graph_version()) {
    version_ = run_.context.graph_version();
    rows_seen_ = 0;
    node_counts_.Clear();
    last_result_.reset();
  }
  try {
    RemembersNodes(rows) ? EvaluateForNewNodes(rows, out) : EvaluateForNewImports(rows, out);
  } catch (...) {
    // Some nodes are claimed and have no count.
    node_counts_.Clear();
    throw;
  }
}

bool Subquery::RemembersNodes(Selection rows) {
  constexpr uint64_t kMinRows = 8;
  rows_seen_ += rows.size();
  if ((form_ != Expr::Form::kCount && form_ != Expr::Form::kExists) || plan_.imports.size() != 1 ||
      rows_seen_ < kMinRows) {
    return false;
  }
  // To read a degree is as quick as to remember it.
  const auto* counted = plan_.steps.empty() ? nullptr : plan_.steps[0].If<plan::ExpandCount>();
  if (counted != nullptr && counted->labels.empty() && rows.size() >= kMinRows) return false;
  if (MemoryBudget::used_bytes() > MemoryBudget::limit_bytes() / 4) return false;
  const Column& nodes = run_.frame[plan_.imports[0]];
  return nodes.HoldsWords(Kind::kNode) ||
         std::ranges::all_of(rows, [&](uint32_t row) { return nodes[row].is(Kind::kNode); });
}

void Subquery::EvaluateForNewNodes(Selection rows, Column& out) {
  const Column& column = run_.frame[plan_.imports[0]];
  const Kind kind = form_ == Expr::Form::kCount ? Kind::kInteger : Kind::kBoolean;
  // It holds each row's node at first.
  const std::span<uint64_t> words = out.ResetToWords(kind, rows.size());
  if (column.holds_words()) {
    std::ranges::transform(rows, words.begin(),
                           [ids = column.words()](uint32_t row) { return ids[row]; });
  } else {
    std::ranges::transform(rows, words.begin(), [&](uint32_t row) { return column[row].word(); });
  }
  for (const uint64_t node : words) node_counts_.Prefetch(node);
  sources_.resize(rows.size());
  std::iota(sources_.begin(), sources_.end(), 0);
  KeepIf(sources_, [&](uint32_t position) { return node_counts_.Claim(words[position]); });
  if (!sources_.empty()) {
    new_rows_.resize(sources_.size());
    std::ranges::transform(sources_, new_rows_.begin(),
                           [&](uint32_t position) { return rows[position]; });
    Run(new_rows_, new_results_);
    const uint64_t* result = new_results_.words().data();
    for (const uint32_t position : sources_) node_counts_.Set(words[position], *result++);
  }
  for (uint64_t& word : words) word = node_counts_.Get(word);
}

bool Subquery::HasSameImports(uint32_t row, const std::optional<uint32_t>& earlier) const {
  Datum one;
  Datum other;
  for (size_t i = 0; i < plan_.imports.size(); ++i) {
    const Column& column = run_.frame[plan_.imports[i]];
    if (column.Peek(row, one).bits() !=
        (earlier ? column.Peek(*earlier, other) : last_imports_[i]).bits()) {
      return false;
    }
  }
  return earlier || last_result_;
}

// It runs the plan once for each run of rows with the same imports.
void Subquery::EvaluateForNewImports(Selection rows, Column& out) {
  size_t known = 0;
  while (last_result_ && known < rows.size() && HasSameImports(rows[known], std::nullopt)) ++known;
  if (known == rows.size()) return out.SetConstant(*last_result_);
  new_rows_.assign(1, rows[known]);
  sources_.assign(1, 0);
  for (const uint32_t row : rows.subspan(known + 1)) {
    if (!HasSameImports(row, new_rows_.back())) new_rows_.push_back(row);
    sources_.push_back(new_rows_.size() - 1);
  }
  if (new_rows_.size() == rows.size()) {
    Run(rows, out);
  } else {
    Run(new_rows_, new_results_);
    out.Clear();
    for (size_t i = 0; i < known; ++i) out.Append(*last_result_);
    for (const uint32_t source : sources_) out.Append(new_results_[source]);
  }
  last_result_.reset();
  last_imports_.clear();
  for (const Slot slot : plan_.imports) last_imports_.push_back(run_.frame[slot][rows.back()]);
  last_result_ = out[rows.size() - 1];
}

void Subquery::Run(Selection rows, Column& out) {
  if (plan_.origin != kNoSlot) return RunBatch(rows, out);
  out.Clear();
  for (const uint32_t row : rows) out.Append(RunRow(row));
}

void Subquery::AddToCounts(size_t rows, std::span<uint64_t> counts) {
  const uint64_t* origins =
      plan_.origin != kNoSlot ? run_.frame[plan_.origin].words().data() : nullptr;
  if (plan_.weight == kNoSlot) {
    if (origins == nullptr) counts[0] += rows;
    for (size_t row = 0; origins != nullptr && row < rows; ++row) ++counts[origins[row]];
    return;
  }
  const std::span<const int64_t> weights = IntegersIn(run_.frame[plan_.weight], rows, scratch_);
  uint64_t all = 0;
  for (size_t row = 0; row < rows; ++row)
    all |= counts[origins != nullptr ? origins[row] : 0] += weights[row];
  if (all > INT64_MAX) throw IntegerOverflow("count()");
}

Datum Subquery::RunRow(size_t row) {
  const PinnedRow pinned(plan_.imports, row, run_.frame);
  pipeline_.Start();
  if (form_ == Expr::Form::kExists) return Datum::Boolean(pipeline_.Next() > 0);
  if (form_ == Expr::Form::kFirst)
    return pipeline_.Next() > 0 ? run_.frame[plan_.results[0]][0] : Datum();
  uint64_t count = 0;
  Items items;
  while (const size_t rows = pipeline_.Next()) {
    if (form_ == Expr::Form::kCount) AddToCounts(rows, {&count, 1});
    for (size_t i = 0; form_ == Expr::Form::kCollect && i < rows; ++i) {
      items.push_back(run_.frame[plan_.results[0]][i]);
    }
  }
  return form_ == Expr::Form::kCount ? Datum::OfWord(Kind::kInteger, count)
                                     : Datum::List(std::move(items));
}

void Subquery::RunBatch(Selection rows, Column& out) {
  const SwappedColumns swapped(plan_.imports, outer_columns_, run_.frame);
  for (size_t i = 0; i < outer_columns_.size(); ++i)
    run_.frame[plan_.imports[i]].Gather(outer_columns_[i], rows);
  pipeline_.StartBatch(rows.size());
  const Column& origins = run_.frame[plan_.origin];
  if (form_ == Expr::Form::kCollect) {
    Buffer<Items> lists(rows.size());
    while (const size_t made = pipeline_.Next()) {
      const Column& values = run_.frame[plan_.results[0]];
      for (size_t row = 0; row < made; ++row) lists[origins.words()[row]].push_back(values[row]);
    }
    out.Clear();
    for (Items& items : lists) out.Append(Datum::List(std::move(items)));
    return;
  }
  const bool counts = form_ == Expr::Form::kCount;
  const std::span<uint64_t> results =
      out.ResetToWords(counts ? Kind::kInteger : Kind::kBoolean, rows.size());
  std::ranges::fill(results, 0);
  while (const size_t made = pipeline_.Next()) {
    if (counts) {
      AddToCounts(made, results);
      continue;
    }
    for (const uint64_t origin : origins.words().first(made)) results[origin] = 1;
    if (results.back() != 0) return;
    pipeline_.SkipThrough(origins.words()[made - 1]);
  }
}

}  // namespace nexus::cypher
