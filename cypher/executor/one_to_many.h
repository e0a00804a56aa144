#pragma once

#include "cypher/executor/operators.h"

namespace nexus::cypher {

// An operator that makes any number of rows from each that it takes. Its first batches are small,
// so that a query that wants few rows pays for few.
class BatchMultiplyingOperator : public Operator {
 public:
  BatchMultiplyingOperator(const plan::Step& step, Execution& run, size_t first_batch_rows);

  void Reset() override;
  void Accept(size_t rows) override;
  size_t Produce() final;

 protected:
  struct Held {
    Slot slot = kNoSlot;
    bool is_input = false;
    bool is_carried = false;
    Column column;
  };

  // Goes on from `row_`, until it has made about `room` rows or has passed the last.
  virtual void Fill(size_t room) = 0;

  // Where to put the values of a slot that the step fills; null if nothing reads them.
  Column* Output(Slot slot);
  // The values of the rows taken, or of an import.
  const Column& Input(Slot slot) const;

  Buffer<Held> held_;            // The inputs first.
  std::vector<Column> outputs_;  // For each wanted slot.
  Rows sources_;                 // For each row made, the one that it came from.
  uint32_t row_ = 0;
  uint32_t row_count_ = 0;

 private:
  const size_t first_batch_rows_;
  size_t batch_rows_ = 0;
};

// One that takes its rows one at a time.
class MultiplyingOperator : public BatchMultiplyingOperator {
 public:
  MultiplyingOperator(const plan::Step& step, Execution& run)
      : BatchMultiplyingOperator(step, run, kFirstBatchRows) {}

  void Accept(size_t rows) override;

 protected:
  // In both, the step's inputs are constant and have the values of the row in hand.
  virtual void Begin() {}
  // Appends about `room` rows at most to the outputs. Returns whether there may be more.
  virtual bool Continue(size_t room) = 0;

  // After appending to the outputs.
  void Made(size_t rows) {
    rows == 1 ? sources_.push_back(row_) : sources_.resize(sources_.size() + rows, row_);
  }
  // Appends the first rows of the frame's own columns to the outputs.
  void MakeFromFrame(size_t rows);

 private:
  static constexpr size_t kFirstBatchRows = 16;

  void Fill(size_t room) final;

  bool has_begun_ = false;
};

inline void Put(Column* output, Datum value) {
  if (output != nullptr) output->Append(std::move(value));
}

}  // namespace nexus::cypher
