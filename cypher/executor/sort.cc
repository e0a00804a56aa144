// A stable sort. With a limit it keeps only the rows that may yet be among the first.
#include <algorithm>
#include <bit>

#include "cypher/executor/operators.h"
#include "cypher/executor/row_store.h"
#include "cypher/executor/values.h"
#include "cypher/value/compare.h"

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

// A rank is a normalized prefix of a sort key: a value with a lower rank sorts earlier, and equal
// ranks decide nothing. This is the rank of any word but a float.
uint64_t RankOfWord(uint64_t word) {
  return word ^ uint64_t { 1 } << 63;
}

// Calls `note` with the rank of each row, or not at all if the column's values have no ranks.
void FindRanks(const Column& values, const auto& note) {
  if (values.holds_words() && !values.HoldsWords(Kind::kFloat)) {
    for (const uint64_t word : values.words()) note(RankOfWord(word));
    return;
  }
  const auto is_string = [](const Datum& value) { return value.is(Kind::kString); };
  if (!std::ranges::all_of(values.datums(), is_string)) return;
  for (const Datum& value : values.datums()) {
    std::array<char, sizeof(uint64_t)> start{};
    value.string().copy(start.data(), start.size());
    note(__builtin_bswap64(std::bit_cast<uint64_t>(start)));
  }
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
    Column scratch;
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
    has_enough_input_ = wanted_ == 0;
  }

  bool has_enough_input() const override { return has_enough_input_; }

  // XOR with it reverses the order of ranks if the first key descends.
  uint64_t rank_flip() const { return sort_.keys[0].descending ? ~uint64_t{0} : 0; }

  // Compares an incoming or a stored row with a stored one.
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

  // Stores the incoming rows that sort before the last of the current top rows.
  void StoreTopCandidates(size_t rows) {
    const Key& first = keys_[0];
    const bool has_integers =
        first.stored.HoldsWords(Kind::kInteger) && first.incoming->HoldsWords(Kind::kInteger);
    const auto rank = [flip = rank_flip()](const Column& column, size_t row) {
      return RankOfWord(column.words()[row]) ^ flip;
    };
    const uint64_t worst = has_integers ? rank(first.stored, wanted_ - 1) : 0;
    for (size_t row = 0; row < rows; ++row) {
      if (has_integers && rank(*first.incoming, row) > worst) continue;
      if (Compare(true, row, wanted_ - 1, keys_.size()) < 0) Store(row, 1);
    }
  }

  void Accept(size_t rows) override {
    if (has_enough_input_) return;
    for (size_t i = 0; i < keys_.size(); ++i) {
      keys_[i].incoming = &run_.evaluator.EvaluateAll(*sort_.keys[i].value, rows, keys_[i].scratch);
    }
    is_trimmed_ ? StoreTopCandidates(rows) : Store(0, rows);
    if (is_trimmed_ ? store_.size() / 2 >= wanted_ : store_.size() >= wanted_) Trim();
    has_enough_input_ = is_presorted_ && is_trimmed_ && Compare(true, rows - 1, wanted_ - 1, 1) > 0;
  }

  void SortStored() {
    using Ranked = std::pair<uint64_t, uint32_t>;
    Buffer<Ranked> rows(RowNumber(store_.size()));
    for (uint32_t row = 0; row < rows.size(); ++row) rows[row].second = row;
    const uint64_t flip = rank_flip();
    Ranked* next = rows.data();
    FindRanks(keys_[0].stored, [&](uint64_t rank) { (next++)->first = rank ^ flip; });
    const auto is_before = [&](const Ranked& left, const Ranked& right) {
      run_.context.Tick();
      if (left.first != right.first) return left.first < right.first;
      const std::weak_ordering order = Compare(false, left.second, right.second, keys_.size());
      return order != 0 ? order < 0 : left.second < right.second;
    };
    const auto end = rows.begin() + static_cast<ptrdiff_t>(std::min(rows.size(), wanted_));
    std::nth_element(rows.begin(), end, rows.end(), is_before);
    std::sort(rows.begin(), end, is_before);
    order_.resize(end - rows.begin());
    std::transform(rows.begin(), end, order_.begin(), [](const Ranked& row) { return row.second; });
  }

  // Leaves the wanted rows, in order.
  void Trim() {
    SortStored();
    store_.Reorder(order_);
    for (Key& key : keys_) {
      const Column all = std::exchange(key.stored, {});
      key.stored.Gather(all, order_);
    }
    order_.clear();
    is_trimmed_ = true;
  }

  void Finish() override { SortStored(); }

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
  SelectionVector order_;
  size_t next_ = 0;
  size_t wanted_ = 0;  // With those to skip.
  bool is_trimmed_ = false;
  bool has_enough_input_ = false;
};

}  // namespace

OperatorPointer MakeOperator(const plan::Sort& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Sort>(body, step, run);
}

}  // namespace nexus::cypher
