// The operators that drop rows or add columns as the rows pass.
#include <numeric>

#include "cypher/executor/operators.h"

namespace nexus::cypher {

size_t SelectingOperator::Process(size_t rows) {
  rows_.resize(rows);
  std::iota(rows_.begin(), rows_.end(), 0);
  Select(rows_);
  if (rows_.size() < rows) {
    for (const Slot slot : step_.carried) run_.frame[slot].Keep(rows_);
  }
  return rows_.size();
}

namespace {

class Filter final : public SelectingOperator {
 public:
  Filter(const logical::Filter& filter, const plan::Step& step, Execution& run)
      : SelectingOperator(step, run), filter_(filter) {}

 private:
  void Select(SelectionVector& rows) override {
    for (const Expr* predicate : filter_.predicates) run_.batches.Select(*predicate, rows);
  }

  const logical::Filter& filter_;
};

class Slice final : public SelectingOperator {
 public:
  Slice(const logical::Slice& slice, const plan::Step& step, Execution& run)
      : SelectingOperator(step, run), slice_(slice) {}

 private:
  void Reset() override {
    SelectingOperator::Reset();
    to_skip_ = slice_.skip != nullptr ? run_.evaluator.Count(*slice_.skip, "SKIP") : 0;
    to_keep_ = slice_.limit != nullptr ? run_.evaluator.Count(*slice_.limit, "LIMIT") : UINT64_MAX;
  }

  bool has_enough_input() const override { return to_keep_ == 0; }

  void Select(SelectionVector& rows) override {
    const uint64_t skipped = std::min<uint64_t>(to_skip_, rows.size());
    rows.erase(rows.begin(), rows.begin() + static_cast<ptrdiff_t>(skipped));
    rows.resize(std::min<uint64_t>(to_keep_, rows.size()));
    to_skip_ -= skipped;
    to_keep_ -= rows.size();
  }

  const logical::Slice& slice_;
  uint64_t to_skip_ = 0;
  uint64_t to_keep_ = 0;
};

class FirstValues final : public SelectingOperator {
 public:
  FirstValues(const plan::FirstValues& first, const plan::Step& step, Execution& run)
      : SelectingOperator(step, run), first_(first) {}

 private:
  void Reset() override {
    SelectingOperator::Reset();
    const logical::Slice& slice = first_.slice;
    values_left_ = run_.evaluator.Count(*slice.limit, "LIMIT") +
                   (slice.skip != nullptr ? run_.evaluator.Count(*slice.skip, "SKIP") : 0);
    last_.reset();
    has_enough_input_ = false;
  }

  bool has_enough_input() const override { return has_enough_input_; }

  void Select(SelectionVector& rows) override {
    const Column& values = run_.batches.Evaluate(*first_.value, rows.size(), scratch_);
    for (size_t row = 0; row < rows.size(); ++row) {
      Datum value = values[row];
      if (last_ && Equivalent(value, *last_)) continue;
      has_enough_input_ = values_left_ == 0;
      if (has_enough_input_) return rows.resize(row);
      --values_left_;
      last_ = std::move(value);
    }
  }

  const plan::FirstValues& first_;
  Column scratch_;
  std::optional<Datum> last_;
  uint64_t values_left_ = 0;
  bool has_enough_input_ = false;
};

class Project final : public StreamingOperator {
 public:
  Project(const logical::Project& project, const plan::Step& step, Execution& run)
      : StreamingOperator(step, run), project_(project) {}

 private:
  size_t Process(size_t rows) override {
    for (const auto& [slot, value] : project_.assignments) {
      Column& column = run_.frame[slot];
      const Column& values = run_.batches.Evaluate(*value, rows, column);
      if (&values != &column) column = values;
    }
    return rows;
  }

  const logical::Project& project_;
};

}  // namespace

OperatorPointer MakeOperator(const logical::Filter& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Filter>(body, step, run);
}

OperatorPointer MakeOperator(const logical::Slice& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Slice>(body, step, run);
}

OperatorPointer MakeOperator(const plan::FirstValues& body, const plan::Step& step,
                             Execution& run) {
  return std::make_unique<FirstValues>(body, step, run);
}

OperatorPointer MakeOperator(const logical::Project& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Project>(body, step, run);
}

}  // namespace nexus::cypher
