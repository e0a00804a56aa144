#pragma once

#include "server/cypher/executor/operators.h"

namespace nexus::cypher {

// An operator that makes any number of rows from each that it takes. Its first batches are small,
// so that a query that wants few rows pays for few.
class MultiplyingOperator : public Operator {
 public:
  MultiplyingOperator(const plan::Step& step, Execution& run);

  void Reset() override;
  void Accept(size_t rows) override;
  size_t Produce() final;

 protected:
  // In both, the step's inputs are constant and have the values of the row in hand.
  virtual void Begin() {}
  // Makes about `room` rows at most. Returns whether there may be more.
  virtual bool Continue(size_t room) = 0;

  // Where to append the values of a slot that the step fills; null if nothing reads them.
  Column* Output(Slot slot);
  // After appending to the outputs.
  void Made(size_t rows) { sources_.insert(sources_.end(), rows, row_); }
  // Appends the first rows of the frame's own columns to the outputs.
  void MakeFromFrame(size_t rows);
  // For an input that is a column of nodes: those of the row in hand and the later ones.
  std::span<const NodeId> UpcomingNodes(Slot slot) const;
  uint32_t row() const { return row_; }

 private:
  static constexpr size_t kFirstBatchRows = 16;

  struct Held {
    Slot slot = kNoSlot;
    bool is_input = false;
    bool is_carried = false;
    Column column;
  };

  Buffer<Held> held_;            // The inputs first.
  std::vector<Column> outputs_;  // For each wanted slot.
  Rows sources_;                 // For each row made, the one that it came from.
  size_t batch_rows_ = kFirstBatchRows;
  uint32_t row_ = 0;
  uint32_t row_count_ = 0;
  bool has_begun_ = false;
};

inline void Put(Column* output, Datum value) {
  if (output != nullptr) output->Append(std::move(value));
}

}  // namespace nexus::cypher
