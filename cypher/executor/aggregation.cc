#include "cypher/executor/group_table.h"
#include "cypher/executor/operators.h"

namespace nexus::cypher {
namespace {

// One aggregating call, for every group.
class CallState {
 public:
  CallState(const bound::Aggregation::Call& call, Execution& run)
      : call_(call), run_(run), scratch_columns_(call.arguments.size()), seen_(2, run.context) {}

  void Reset() {
    if (call_.function != nullptr) aggregator_ = call_.function->make();
    counts_.clear();
    seen_.Clear();
  }

  void Resize(size_t group_count) {
    aggregator_ != nullptr ? aggregator_->Resize(group_count) : counts_.resize(group_count);
  }

  void Add(const SelectionVector& groups) {
    if (aggregator_ == nullptr) return CountRows(groups);
    arguments_.clear();
    for (size_t i = 0; i < scratch_columns_.size(); ++i) {
      arguments_.push_back(
          &run_.evaluator.EvaluateAll(*call_.arguments[i], groups.size(), scratch_columns_[i]));
    }
    if (call_.distinct) NullOutDuplicates(groups);
    try {
      aggregator_->Add(groups, arguments_);
    } catch (const Error& error) {
      RethrowAt(error, call_.offset);
    }
  }

  // The other's group `i` is `groups[i]` here.
  void Merge(CallState& other, const SelectionVector& groups) {
    if (aggregator_ == nullptr) {
      for (size_t i = 0; i < groups.size(); ++i) counts_[groups[i]] += other.counts_[i];
      return;
    }
    try {
      aggregator_->Merge(*other.aggregator_, groups);
    } catch (const Error& error) {
      RethrowAt(error, call_.offset);
    }
  }

  Datum Finish(uint32_t group) {
    return aggregator_ != nullptr ? aggregator_->Finish(group) : Datum::Integer(counts_[group]);
  }

 private:
  void CountRows(const SelectionVector& groups) {
    if (!call_.arguments.empty()) {
      const uint64_t* weight = run_.frame[call_.arguments[0]->slot].words().data();
      for (const uint32_t group : groups) counts_[group] += static_cast<int64_t>(*weight++);
    } else if (counts_.size() == 1) {
      counts_[0] += std::ssize(groups);
    } else {
      for (const uint32_t group : groups) ++counts_[group];
    }
  }

  // For DISTINCT: replaces each value that its group has seen before by null, which is ignored.
  void NullOutDuplicates(const SelectionVector& groups) {
    std::ranges::copy(groups, groups_.ResetToWords(Kind::kInteger, groups.size()).begin());
    const std::array<const Column*, 2> keys{&groups_, arguments_[0]};
    seen_.AddNew(keys, groups.size(), opened_);
    const std::span<Datum> fresh = fresh_.ResetToDatums(groups.size());
    std::ranges::fill(fresh, Datum());
    for (const uint32_t row : opened_) fresh[row] = (*arguments_[0])[row];
    arguments_[0] = &fresh_;
  }

  const bound::Aggregation::Call& call_;
  Execution& run_;
  std::unique_ptr<Aggregator> aggregator_;
  Buffer<int64_t> counts_;  // For count(*).
  std::vector<Column> scratch_columns_;
  std::vector<const Column*> arguments_;
  GroupTable seen_;
  Column groups_;
  SelectionVector opened_;
  Column fresh_;
};

class Aggregation final : public Operator {
 public:
  Aggregation(const bound::Aggregation& aggregation, const plan::Step& step, Execution& run)
      : Operator(step, run),
        aggregation_(aggregation),
        table_(aggregation.keys.size(), run.context),
        scratch_columns_(aggregation.keys.size()),
        keys_(aggregation.keys.size()) {
    calls_.reserve(aggregation.calls.size());
    for (const bound::Aggregation::Call& call : aggregation.calls) calls_.emplace_back(call, run);
  }

 private:
  size_t group_count() const { return keys_.empty() ? 1 : table_.size(); }

  void Reset() override {
    table_.Clear();
    next_ = end_ = 0;
    for (CallState& call : calls_) {
      call.Reset();
      call.Resize(group_count());
    }
  }

  void Accept(size_t rows) override {
    for (size_t i = 0; i < keys_.size(); ++i) {
      keys_[i] =
          &run_.evaluator.EvaluateAll(*aggregation_.keys[i].value, rows, scratch_columns_[i]);
    }
    FindGroups(rows);
    for (CallState& call : calls_) call.Add(groups_);
  }

  void MergeFrom(Operator& partial) override {
    auto& other = static_cast<Aggregation&>(partial);
    for (size_t i = 0; i < keys_.size(); ++i) keys_[i] = &other.table_.key(i);
    FindGroups(other.group_count());
    for (size_t i = 0; i < calls_.size(); ++i) calls_[i].Merge(other.calls_[i], groups_);
  }

  void FindGroups(size_t rows) {
    if (keys_.empty()) return groups_.resize(rows);
    table_.FindOrAdd(keys_, rows, groups_);
    for (CallState& call : calls_) call.Resize(table_.size());
  }

  void Finish() override { end_ = group_count(); }

  size_t Produce() override {
    const size_t rows = std::min(end_ - next_, kBatchRows);
    if (rows == 0) return 0;
    for (size_t i = 0; i < keys_.size(); ++i) {
      Column& column = run_.frame[aggregation_.keys[i].slot];
      column.Clear();
      column.Append(table_.key(i), next_, rows);
    }
    for (size_t i = 0; i < calls_.size(); ++i) {
      Column& column = run_.frame[aggregation_.calls[i].result];
      column.Clear();
      for (size_t group = next_; group < next_ + rows; ++group) {
        column.Append(calls_[i].Finish(static_cast<uint32_t>(group)));
      }
    }
    next_ += rows;
    return rows;
  }

  const bound::Aggregation& aggregation_;
  GroupTable table_;
  std::vector<Column> scratch_columns_;
  std::vector<const Column*> keys_;
  std::vector<CallState> calls_;
  SelectionVector groups_;
  size_t next_ = 0;
  size_t end_ = 0;
};

}  // namespace

OperatorPointer MakeOperator(const bound::Aggregation& body, const plan::Step& step,
                             Execution& run) {
  return std::make_unique<Aggregation>(body, step, run);
}

}  // namespace nexus::cypher
