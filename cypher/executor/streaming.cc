// The operators that drop rows or add columns as the rows pass.
#include <numeric>

#include "cypher/executor/group_table.h"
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
  Filter(const bound::Filter& filter, const plan::Step& step, Execution& run)
      : SelectingOperator(step, run), filter_(filter) {}

 private:
  void Select(SelectionVector& rows) override {
    for (const Expr* predicate : filter_.predicates) run_.evaluator.Select(*predicate, rows);
  }

  const bound::Filter& filter_;
};

class Distinct final : public SelectingOperator {
 public:
  Distinct(const bound::Distinct& distinct, const plan::Step& step, Execution& run)
      : SelectingOperator(step, run), seen_(distinct.keys.size(), run.context) {
    for (const Slot slot : distinct.keys) keys_.push_back(&run.frame[slot]);
  }

 private:
  void Reset() override {
    SelectingOperator::Reset();
    seen_.Clear();
  }

  void Select(SelectionVector& rows) override { seen_.AddNew(keys_, rows.size(), rows); }

  std::vector<const Column*> keys_;
  GroupTable seen_;
};

class Slice final : public SelectingOperator {
 public:
  Slice(const bound::Slice& slice, const plan::Step& step, Execution& run)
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

  const bound::Slice& slice_;
  uint64_t to_skip_ = 0;
  uint64_t to_keep_ = 0;
};

class Project final : public StreamingOperator {
 public:
  Project(const bound::Project& project, const plan::Step& step, Execution& run)
      : StreamingOperator(step, run), project_(project) {}

 private:
  size_t Process(size_t rows) override {
    for (const auto& [slot, value] : project_.assignments) {
      const Column& values = run_.evaluator.EvaluateAll(*value, rows, run_.frame[slot]);
      NEXUS_ASSERT(&values == &run_.frame[slot]);
    }
    return rows;
  }

  const bound::Project& project_;
};

}  // namespace

OperatorPointer MakeOperator(const bound::Filter& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Filter>(body, step, run);
}

OperatorPointer MakeOperator(const bound::Distinct& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Distinct>(body, step, run);
}

OperatorPointer MakeOperator(const bound::Slice& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Slice>(body, step, run);
}

OperatorPointer MakeOperator(const bound::Project& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Project>(body, step, run);
}

}  // namespace nexus::cypher
