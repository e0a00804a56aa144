// Hash aggregation. When its table is full, it goes on adding to the groups that it has, and spills
// the rows of all others. Each call then spills what would make its own state grow.
#include <numeric>

#include "cypher/executor/call_state.h"
#include "cypher/executor/operators.h"
#include "cypher/executor/row_store.h"
#include "cypher/executor/spilled_partitions.h"

namespace nexus::cypher {
namespace {

// The keys, and then what each call takes.
Exprs InputsOf(const logical::Aggregation& aggregation) {
  Exprs inputs;
  for (const logical::Assignment& key : aggregation.keys) inputs.push_back(key.value);
  for (const logical::Aggregation::Call& call : aggregation.calls) {
    inputs.insert(inputs.end(), call.arguments.begin(), call.arguments.end());
    if (call.weight != nullptr) inputs.push_back(call.weight);
  }
  return inputs;
}

class Aggregation final : public Operator {
 public:
  Aggregation(const logical::Aggregation& aggregation, const plan::Step& step, Execution& run)
      : Operator(step, run),
        aggregation_(aggregation),
        key_count_(aggregation.keys.size()),
        exprs_(InputsOf(aggregation)),
        own_columns_(exprs_.size()),
        inputs_(exprs_.size()),
        table_(key_count_, run.context),
        overflow_(exprs_.size(), run.context) {
    calls_.reserve(aggregation.calls.size());
    for (const logical::Aggregation::Call& call : aggregation.calls)
      calls_.emplace_back(call, step.keeps_order, run.context);
  }

 private:
  size_t group_count() const { return key_count_ == 0 ? 1 : table_.size(); }

  uint64_t held_bytes() const override {
    uint64_t bytes = table_.size_bytes();
    for (const CallState& call : calls_) bytes += call.size_bytes();
    return bytes;
  }

  void Reset() override {
    overflow_.Clear();
    unsorted_.clear();
    table_.Clear();
    ResetGroups();
    is_finished_ = false;
  }

  void ResetGroups() {
    next_ = 0;
    is_full_ = false;
    for (CallState& call : calls_) {
      call.Reset();
      call.Resize(group_count());
    }
  }

  void Accept(size_t rows) override {
    for (size_t i = 0; i < exprs_.size(); ++i)
      inputs_[i] = &run_.batches.Evaluate(*exprs_[i], rows, own_columns_[i]);
    Add(rows);
  }

  void Add(size_t rows) {
    if (key_count_ == 0) {
      groups_.resize(rows);
    } else if (is_full_) {
      SpillNewGroups(rows);
    } else {
      table_.FindOrAdd(std::span(inputs_).first(key_count_), rows, groups_);
      for (CallState& call : calls_) call.Resize(table_.size());
    }
    std::span<const Column* const> inputs = std::span(inputs_).subspan(key_count_);
    for (CallState& call : calls_) {
      call.Add(groups_, inputs.first(call.input_count()));
      inputs = inputs.subspan(call.input_count());
    }
    if (is_full_ || !MustSpill(run_.context, held_bytes())) return;
    is_full_ = true;
    for (CallState& call : calls_) call.StopGrowing();
  }

  // Leaves the other rows in the inputs, with their groups.
  void SpillNewGroups(size_t rows) {
    table_.Find(std::span(inputs_).first(key_count_), rows, hashes_, groups_);
    SelectionVector known;
    SelectionVector unknown;
    for (uint32_t row = 0; row < rows; ++row)
      (groups_[row] == GroupTable::kNoGroup ? unknown : known).push_back(row);
    overflow_.Add(inputs_, unknown, hashes_.values());
    std::erase(groups_, GroupTable::kNoGroup);
    for (size_t i = key_count_; i < inputs_.size(); ++i) {
      inputs_[i] == &own_columns_[i] ? own_columns_[i].Keep(known)
                                     : own_columns_[i].Gather(*inputs_[i], known);
      inputs_[i] = &own_columns_[i];
    }
  }

  void AddSpilled(const auto& read) {
    const Batch columns = BatchOf(own_columns_);
    while (const size_t rows = read(columns)) {
      run_.context.Tick(rows);
      std::ranges::copy(columns, inputs_.begin());
      Add(rows);
    }
  }

  void MergeFrom(Operator& partial) override {
    auto& other = static_cast<Aggregation&>(partial);
    key_count_ == 0 ? groups_.assign(1, 0)
                    : table_.MergeFrom(other.table_, run_.thread_count(), groups_);
    for (size_t i = 0; i < calls_.size(); ++i) {
      calls_[i].Resize(group_count());
      calls_[i].Merge(other.calls_[i], groups_);
    }
    for (Aggregation* part : {this, &other}) {
      for (SpillFile& file : part->overflow_.TakeAdded()) unsorted_.push_back(std::move(file));
    }
  }

  void Finish() override {
    if (!unsorted_.empty()) table_.IndexMergedKeys();
    for (is_full_ |= !unsorted_.empty(); !unsorted_.empty(); unsorted_.pop_back()) {
      AddSpilled([&](const Batch& columns) { return unsorted_.back().Read(columns); });
    }
    for (CallState& call : calls_) call.EndInput();
    is_finished_ = true;
  }

  size_t Produce() override {
    if (!is_finished_) return 0;
    while (next_ == group_count()) {
      if (!overflow_.OpenPartition()) return 0;
      table_.Release();
      ResetGroups();
      AddSpilled([&](const Batch& columns) { return overflow_.Read(columns); });
      for (CallState& call : calls_) call.EndInput();
    }
    size_t rows = std::min(group_count() - next_, kBatchRows);
    for (CallState& call : calls_) rows = std::min(rows, call.Prepare(next_) - next_);
    for (size_t i = 0; i < key_count_; ++i)
      table_.Unload(i, next_, rows, run_.frame[aggregation_.keys[i].slot]);
    for (size_t i = 0; i < calls_.size(); ++i)
      calls_[i].Finish(next_, rows, run_.frame[aggregation_.calls[i].result]);
    next_ += rows;
    return rows;
  }

  const logical::Aggregation& aggregation_;
  const size_t key_count_;
  const Exprs exprs_;
  std::vector<Column> own_columns_;
  std::vector<const Column*> inputs_;
  GroupTable table_;
  std::vector<CallState> calls_;
  OverflowRows overflow_;
  // What the workers have spilled. One may have had room for a group that another had not.
  std::vector<SpillFile> unsorted_;
  RowHashes hashes_{run_.context};
  SelectionVector groups_;
  size_t next_ = 0;
  bool is_full_ = false;
  bool is_finished_ = false;
};

}  // namespace

OperatorPointer MakeOperator(const logical::Aggregation& body, const plan::Step& step,
                             Execution& run) {
  return std::make_unique<Aggregation>(body, step, run);
}

}  // namespace nexus::cypher
