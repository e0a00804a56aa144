// A stable sort. With a limit it keeps only the rows that may yet be among the first. What does not
// fit in memory is spilled in sorted runs, which are merged.
#include <numeric>

#include "cypher/executor/operators.h"
#include "cypher/executor/run_merger.h"
#include "cypher/executor/spilled_partitions.h"

namespace nexus::cypher {
namespace {

class Sort final : public Operator {
 public:
  Sort(const plan::Sort& body, const plan::Step& step, Execution& run)
      : Operator(step, run),
        sort_(body.sort),
        is_presorted_(body.is_presorted),
        own_columns_(sort_.keys.size()),
        store_(LayOutColumns()) {
    for (const SortKey& key : keys_) {
      incoming_keys_.push_back({store_.batch()[key.column], key.descending});
      stored_keys_.push_back({&store_.column(key.column), key.descending});
    }
  }

 private:
  // The carried slots, and then each key that is none of them.
  Batch LayOutColumns() {
    Batch batch = BatchOf(step_.carried, run_);
    for (const logical::Sort::Key& key : sort_.keys) {
      size_t column = std::ranges::find_if(step_.carried,
                                           [&](Slot slot) { return key.value->IsVariable(slot); }) -
                      step_.carried.begin();
      if (column == step_.carried.size()) {
        column = batch.size();
        batch.push_back(&own_columns_[keys_.size()]);
      }
      keys_.push_back({column, key.descending});
    }
    return batch;
  }

  void Reset() override {
    const logical::Slice& slice = sort_.slice;
    skipped_ = slice.skip != nullptr ? run_.evaluator.Count(*slice.skip, "SKIP") : 0;
    wanted_ =
        slice.limit != nullptr ? skipped_ + run_.evaluator.Count(*slice.limit, "LIMIT") : SIZE_MAX;
    store_.Clear();
    order_.clear();
    runs_.clear();
    merger_.reset();
    next_ = 0;
    is_trimmed_ = false;
    has_enough_input_ = wanted_ == 0;
  }

  bool has_enough_input() const override { return has_enough_input_; }
  uint64_t held_bytes() const override {
    return store_.weight() + kSortBytesPerRow * store_.size();
  }

  void EvaluateKey(size_t key, Selection rows) {
    if (keys_[key].column < step_.carried.size()) return;
    Column& own = own_columns_[key];
    const Column& values = run_.batches.Evaluate(*sort_.keys[key].value, rows, own);
    if (&values != &own) own.Gather(values, rows);
  }

  // Keeps the rows whose first key does not sort after that of the last of the top rows.
  void KeepByFirstKey() {
    const SortColumns incoming = SortColumns(incoming_keys_).first(1);
    const Column& last = *stored_keys_[0].values;
    if (!last.HoldsWords(Kind::kInteger) || !incoming[0].values->HoldsWords(Kind::kInteger)) {
      return KeepIf(rows_, [&](uint32_t row) {
        return CompareRows(incoming, row, stored_keys_, wanted_ - 1) <= 0;
      });
    }
    const int64_t flip = keys_[0].descending ? -1 : 0;
    const auto rank = [flip](uint64_t word) { return static_cast<int64_t>(word) ^ flip; };
    KeepIf(rows_, [&, worst = rank(last.words()[wanted_ - 1]), words = incoming[0].values->words()](
                      uint32_t row) { return rank(words[row]) <= worst; });
  }

  void Accept(size_t rows) override {
    if (has_enough_input_) return;
    rows_.resize(rows);
    std::iota(rows_.begin(), rows_.end(), 0);
    EvaluateKey(0, rows_);
    if (is_trimmed_) KeepByFirstKey();
    const bool has_passed_top = rows_.size() < rows;
    for (size_t key = 1; key < keys_.size(); ++key) EvaluateKey(key, rows_);
    if (has_passed_top) {
      own_columns_[0].Keep(keys_[0].column < step_.carried.size() ? Selection() : rows_);
      for (const Slot slot : step_.carried) run_.frame[slot].Keep(rows_);
    }
    if (!is_trimmed_) store_.Append(0, rows);
    for (size_t row = 0; is_trimmed_ && row < rows_.size(); ++row) {
      if (CompareRows(incoming_keys_, row, stored_keys_, wanted_ - 1) < 0) store_.Append(row, 1);
    }
    if (store_.size() / 2 >= wanted_ || (is_presorted_ && !is_trimmed_ && store_.size() >= wanted_))
      Trim();
    has_enough_input_ = is_presorted_ && is_trimmed_ && (has_passed_top || keys_.size() == 1);
    SpillIfFull();
  }

  void SortStored(size_t first) {
    SortRows(stored_keys_, RowNumber(store_.size()), first, wanted_, run_.thread_count(),
             run_.context, order_);
  }

  // Leaves the wanted rows, in order.
  void Trim() {
    SortStored(0);
    store_.Reorder(order_);
    order_.clear();
    is_trimmed_ = true;
  }

  void SpillIfFull() {
    if (MustSpill(run_.context, store_.weight(), kSortBytesPerRow * store_.size())) Spill();
  }

  void Spill() {
    if (store_.size() == 0) return;
    run_.context.BeginLongWork();
    const size_t batch_rows = std::clamp<uint64_t>(
        SpilledBatchBytes() / (1 + store_.weight() / store_.size()), 1, kBatchRows);
    SortStored(0);
    SpillFile& run = runs_.emplace_back(run_.context);
    for (Selection rest = order_; !rest.empty();) {
      const size_t rows = std::min(batch_rows, rest.size());
      run_.context.Tick(rows);
      store_.Unload(rest.first(rows), store_.batch().size());
      run.Append(store_.batch(), rows);
      rest = rest.subspan(rows);
    }
    store_.Release();
    order_ = SelectionVector();
    is_trimmed_ = false;
  }

  void MergeFrom(Operator& partial) override {
    auto& other = static_cast<Sort&>(partial);
    std::ranges::move(other.runs_, std::back_inserter(runs_));
    if (!runs_.empty()) Spill();
    store_.TakeFrom(other.store_);
  }

  void Finish() override {
    if (runs_.empty()) return SortStored(skipped_);
    Spill();
    merger_.emplace(std::exchange(runs_, {}), store_.batch().size(), keys_, run_.context);
  }

  size_t ProduceMerged() {
    while (next_ < wanted_) {
      const size_t rows = std::min(merger_->Next(store_.batch()), wanted_ - next_);
      if (rows == 0) break;
      const size_t first = std::exchange(next_, next_ + rows);
      if (next_ <= skipped_) continue;
      rows_.resize(next_ - std::max(first, skipped_));
      std::iota(rows_.begin(), rows_.end(), rows - rows_.size());
      for (Column* column : store_.batch()) column->Keep(rows_);
      return rows_.size();
    }
    return 0;
  }

  size_t Produce() override {
    if (merger_) return ProduceMerged();
    const size_t rows = std::min(order_.size() - next_, kBatchRows);
    if (rows > 0) store_.Unload(Selection(order_).subspan(next_, rows), step_.carried.size());
    next_ += rows;
    return rows;
  }

  const logical::Sort& sort_;
  const bool is_presorted_;
  std::vector<Column> own_columns_;  // For each key.
  std::vector<SortKey> keys_;
  RowStore store_;
  std::vector<SortColumn> incoming_keys_;
  std::vector<SortColumn> stored_keys_;
  std::vector<SpillFile> runs_;
  std::optional<RunMerger> merger_;
  SelectionVector rows_;
  SelectionVector order_;
  size_t next_ = 0;
  size_t skipped_ = 0;
  size_t wanted_ = 0;  // With those to skip.
  bool is_trimmed_ = false;
  bool has_enough_input_ = false;
};

// For rows that are in order already.
class PassThrough final : public StreamingOperator {
 public:
  using StreamingOperator::StreamingOperator;

 private:
  size_t Process(size_t rows) override { return rows; }
};

}  // namespace

OperatorPointer MakeOperator(const plan::Sort& body, const plan::Step& step, Execution& run) {
  if (body.is_presorted && body.sort.slice.limit == nullptr)
    return std::make_unique<PassThrough>(step, run);
  return std::make_unique<Sort>(body, step, run);
}

}  // namespace nexus::cypher
