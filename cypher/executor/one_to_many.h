#pragma once

#include "cypher/executor/operators.h"

namespace nexus::cypher {

// An operator that produces any number of rows from each input row. Its first batches are small,
// so that a query that wants few rows pays for few.
class BatchOneToManyOperator : public Operator {
 public:
  BatchOneToManyOperator(const plan::Step& step, Execution& run, size_t first_batch_rows);

  void Reset() override;
  void Accept(size_t rows) override;
  size_t Produce() final;
  void SkipThrough(Slot origin, uint64_t last) override;

 protected:
  // Reading a neighbour costs next to nothing, so even the first batch has room for many.
  static constexpr size_t kFirstHops = 128;

  struct InputColumn {
    Slot slot = kNoSlot;
    bool is_read = false;
    bool is_carried = false;
    Column column;
  };

  // Continues from input row `row_`, until it has produced about `max_rows` rows or used up the
  // input.
  virtual void Fill(size_t max_rows) = 0;

  // `row_` has been moved on, and Fill must begin that row afresh.
  virtual void LeaveRow() {}

  // Where to put the values of a slot that the step fills; null if nothing reads them.
  Column* Output(Slot slot);
  // A slot's values in the input batch, or those of an import.
  const Column& Input(Slot slot) const;

  Buffer<InputColumn> input_columns_;  // Those that the step reads come first.
  std::vector<Column> outputs_;        // For each wanted slot.
  SelectionVector sources_;            // For each output row, its input row.
  uint32_t row_ = 0;
  uint32_t row_count_ = 0;

 private:
  const size_t first_batch_rows_;
  size_t batch_rows_ = 0;
};

// The same, for an operator that handles one input row at a time.
class OneToManyOperator : public BatchOneToManyOperator {
 public:
  OneToManyOperator(const plan::Step& step, Execution& run)
      : BatchOneToManyOperator(step, run, kFirstBatchRows) {}

  void Accept(size_t rows) override;

 protected:
  // During Begin and Continue, the step's input slots are constants with the current row's values.
  virtual void Begin() {}
  // Appends about `max_rows` rows at most to the outputs. Returns whether there may be more.
  virtual bool Continue(size_t max_rows) = 0;
  // Called before the rows are passed on.
  virtual void EndBatch() {}

  // Records that the current input row has produced this many more output rows.
  void AddSourceRows(size_t rows) {
    rows == 1 ? sources_.push_back(row_) : sources_.resize(sources_.size() + rows, row_);
  }
  // Appends the first rows of the frame's own columns to the outputs.
  void AppendFromFrame(size_t rows);

 private:
  static constexpr size_t kFirstBatchRows = 16;

  void Fill(size_t max_rows) final;
  void LeaveRow() final { has_begun_ = false; }

  bool has_begun_ = false;
};

inline void Put(Column* output, Datum value) {
  if (output != nullptr) output->Append(std::move(value));
}

}  // namespace nexus::cypher
