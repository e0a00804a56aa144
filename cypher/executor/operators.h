// The operator of each kind of step.
#pragma once

#include "cypher/executor/pipeline.h"

namespace nexus::cypher {

using OperatorPointer = std::unique_ptr<Operator>;

// scans.cc
OperatorPointer MakeOperator(const plan::NodeScan& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const plan::IdSeek& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const plan::IndexSeek& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const plan::StoredCount& body, const plan::Step& step, Execution& run);
// text_seek.cc
OperatorPointer MakeOperator(const plan::TextSeek& body, const plan::Step& step, Execution& run);
// expand.cc
OperatorPointer MakeOperator(const plan::PointSeek& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const plan::TypeScan& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const plan::Endpoints& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const plan::Expand& body, const plan::Step& step, Execution& run);
// expand_count.cc
OperatorPointer MakeOperator(const plan::ExpandCount& body, const plan::Step& step, Execution& run);
// repeat.cc
OperatorPointer MakeOperator(const plan::Repeat& body, const plan::Step& step, Execution& run);
// shortest_path.cc
OperatorPointer MakeOperator(const plan::ShortestPath& body, const plan::Step& step,
                             Execution& run);
// streaming.cc
OperatorPointer MakeOperator(const bound::Filter& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const bound::Project& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const bound::Slice& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const bound::Distinct& body, const plan::Step& step, Execution& run);
// aggregation.cc
OperatorPointer MakeOperator(const bound::Aggregation& body, const plan::Step& step,
                             Execution& run);
// sort.cc
OperatorPointer MakeOperator(const plan::Sort& body, const plan::Step& step, Execution& run);
// hash_join.cc
OperatorPointer MakeOperator(const plan::HashJoin& body, const plan::Step& step, Execution& run);
// apply.cc
OperatorPointer MakeOperator(const plan::Apply& body, const plan::Step& step, Execution& run);
// writes.cc
OperatorPointer MakeOperator(const plan::Eager& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const plan::Merge& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const bound::Create& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const bound::Update& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const bound::Delete& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const bound::ChangeSchema& body, const plan::Step& step,
                             Execution& run);
// sources.cc
OperatorPointer MakeOperator(const bound::Unwind& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const bound::CallProcedure& body, const plan::Step& step,
                             Execution& run);
// load_csv.cc
OperatorPointer MakeOperator(const bound::LoadCsv& body, const plan::Step& step, Execution& run);

// An operator that turns each input batch into at most one output batch, with no more rows.
class StreamingOperator : public Operator {
 public:
  using Operator::Operator;

  void Reset() override { rows_ = 0; }
  void Accept(size_t rows) final { rows_ = Process(rows); }
  size_t Produce() final { return std::exchange(rows_, 0); }

 protected:
  // Returns how many rows are left.
  virtual size_t Process(size_t rows) = 0;

 private:
  size_t rows_ = 0;
};

// A streaming operator that filters its input.
class SelectingOperator : public StreamingOperator {
 public:
  using StreamingOperator::StreamingOperator;

 protected:
  // `rows` starts with every row of the batch. Removes those to be dropped.
  virtual void Select(SelectionVector& rows) = 0;

 private:
  size_t Process(size_t rows) final;

  SelectionVector rows_;
};

}  // namespace nexus::cypher
