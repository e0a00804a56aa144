// A stable sort. With a limit it keeps only the rows that may yet be among the first.
#include <numeric>

#include "server/cypher/executor/operators.h"
#include "server/cypher/executor/row_store.h"
#include "server/cypher/executor/values.h"
#include "server/cypher/value/compare.h"

namespace nexus::cypher {
namespace {

std::weak_ordering OrderOf(const Column& left, size_t left_row, const Column& right,
                           size_t right_row, Context& context) {
  if (left.HoldsWords(Kind::kInteger) && right.HoldsWords(Kind::kInteger)) {
    return static_cast<int64_t>(left.words()[left_row]) <=>
           static_cast<int64_t>(right.words()[right_row]);
  }
  Datum one;
  Datum other;
  const Datum& value = left.Peek(left_row, one);
  TickFor(value, context);
  return Order(value, right.Peek(right_row, other));
}

class Sort final : public Operator {
 public:
  Sort(const plan::Sort& body, const plan::Step& step, Execution& run)
      : Operator(step, run),
        sort_(body.sort),
        is_presorted_(body.is_presorted),
        store_(step.carried, run),
        keys_(sort_.keys.size()) {}

 private:
  struct Key {
    Column stored;
    Column spare;
    const Column* incoming = nullptr;
  };

  void Reset() override {
    const bound::Slice& slice = sort_.slice;
    next_ = slice.skip != nullptr ? run_.evaluator.Count(*slice.skip, "SKIP") : 0;
    wanted_ =
        slice.limit != nullptr ? next_ + run_.evaluator.Count(*slice.limit, "LIMIT") : SIZE_MAX;
    store_.Clear();
    for (Key& key : keys_) key.stored.Clear();
    order_.clear();
    is_trimmed_ = false;
    is_saturated_ = wanted_ == 0;
  }

  bool is_saturated() const override { return is_saturated_; }

  // Of an incoming or a stored row against a stored one.
  std::weak_ordering Compare(bool is_incoming, size_t row, size_t stored, size_t key_count) const {
    run_.context.Tick();
    for (size_t i = 0; i < key_count; ++i) {
      const Key& key = keys_[i];
      const std::weak_ordering order =
          OrderOf(is_incoming ? *key.incoming : key.stored, row, key.stored, stored, run_.context);
      if (order != 0) return sort_.keys[i].descending ? 0 <=> order : order;
    }
    return std::weak_ordering::equivalent;
  }

  void Store(size_t first, size_t count) {
    store_.Append(first, count);
    for (Key& key : keys_) key.stored.Append(*key.incoming, first, count);
  }

  void Accept(size_t rows) override {
    if (is_saturated_) return;
    for (size_t i = 0; i < keys_.size(); ++i) {
      keys_[i].incoming = &run_.evaluator.EvaluateAll(*sort_.keys[i].value, rows, keys_[i].spare);
    }
    if (!is_trimmed_) Store(0, rows);
    for (size_t row = 0; is_trimmed_ && row < rows; ++row) {
      if (Compare(true, row, wanted_ - 1, keys_.size()) < 0) Store(row, 1);
    }
    if (is_trimmed_ ? store_.size() / 2 >= wanted_ : store_.size() >= wanted_) Trim();
    is_saturated_ = is_presorted_ && is_trimmed_ && Compare(true, rows - 1, wanted_ - 1, 1) > 0;
  }

  void Arrange() {
    order_.resize(RowNumber(store_.size()));
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::sort(order_, [&](uint32_t left, uint32_t right) {
      const std::weak_ordering order = Compare(false, left, right, keys_.size());
      return order != 0 ? order < 0 : left < right;
    });
    order_.resize(std::min(order_.size(), wanted_));
  }

  // Leaves the wanted rows, in order.
  void Trim() {
    Arrange();
    store_.Reorder(order_);
    for (Key& key : keys_) {
      const Column all = std::exchange(key.stored, {});
      key.stored.Gather(all, order_);
    }
    order_.clear();
    is_trimmed_ = true;
  }

  void Finish() override { Arrange(); }

  size_t Produce() override {
    if (next_ >= order_.size()) return 0;
    const size_t rows = std::min(order_.size() - next_, kBatchRows);
    store_.Load(std::span(order_).subspan(next_, rows));
    next_ += rows;
    return rows;
  }

  const bound::Sort& sort_;
  const bool is_presorted_;
  RowStore store_;
  std::vector<Key> keys_;
  Rows order_;
  size_t next_ = 0;
  size_t wanted_ = 0;  // With those to skip.
  bool is_trimmed_ = false;
  bool is_saturated_ = false;
};

}  // namespace

OperatorPointer MakeOperator(const plan::Sort& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Sort>(body, step, run);
}

}  // namespace nexus::cypher
