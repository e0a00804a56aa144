// The operator that takes in all its rows before it gives any. It spills those that do not fit.
#include "cypher/executor/operators.h"
#include "cypher/executor/row_store.h"
#include "cypher/executor/spilled_partitions.h"

namespace nexus::cypher {
namespace {

class Eager final : public Operator {
 public:
  Eager(const plan::Eager& eager, const plan::Step& step, Execution& run)
      : Operator(step, run), gives_one_batch_(eager.gives_one_batch), store_(step.carried, run) {}

 private:
  void Reset() override {
    store_.Clear();
    files_.clear();
    next_ = next_file_ = 0;
    is_finished_ = false;
  }

  uint64_t held_bytes() const override { return store_.weight(); }

  void Accept(size_t rows) override {
    store_.Append(0, rows);
    if (!MustSpill(run_.context, store_.weight())) return;
    run_.context.BeginLongWork();
    if (files_.empty()) files_.emplace_back(run_.context);
    const size_t batch_rows = std::clamp<uint64_t>(
        SpilledBatchBytes() / (1 + store_.weight() / store_.size()), 1, kBatchRows);
    for (size_t first = 0; first < store_.size(); first += batch_rows) {
      const size_t count = std::min(batch_rows, store_.size() - first);
      run_.context.Tick(count);
      store_.Load(first, count);
      files_.back().Append(store_.batch(), count);
    }
    store_.Release();
  }

  void MergeFrom(Operator& partial) override {
    auto& other = static_cast<Eager&>(partial);
    std::ranges::move(other.files_, std::back_inserter(files_));
    store_.TakeFrom(other.store_);
  }

  void Finish() override { is_finished_ = true; }

  size_t Produce() override {
    if (!is_finished_) return 0;
    for (; next_file_ < files_.size(); ++next_file_) {
      if (const size_t rows = files_[next_file_].Read(store_.batch())) return rows;
    }
    if (gives_one_batch_) return store_.MoveToBatch();
    const size_t rows = std::min(store_.size() - next_, kBatchRows);
    if (rows > 0) store_.Load(next_, rows);
    next_ += rows;
    return rows;
  }

  const bool gives_one_batch_;
  RowStore store_;
  std::vector<SpillFile> files_;
  size_t next_file_ = 0;
  size_t next_ = 0;
  bool is_finished_ = false;
};

}  // namespace

OperatorPointer MakeOperator(const plan::Eager& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Eager>(body, step, run);
}

}  // namespace nexus::cypher
