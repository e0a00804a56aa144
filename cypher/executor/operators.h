// The operator of each kind of step.
#pragma once

#include "cypher/executor/pipeline.h"

namespace nexus::cypher {

using OperatorPointer = std::unique_ptr<Operator>;

// scans.cc
OperatorPointer MakeOperator(const plan::NodeScan& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const plan::IdSeek& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const plan::IndexSeek& body, const plan::Step& step, Execution& run);
// stored_count.cc
OperatorPointer MakeOperator(const plan::StoredCount& body, const plan::Step& step, Execution& run);
// text_seek.cc
OperatorPointer MakeOperator(const plan::TextSeek& body, const plan::Step& step, Execution& run);
// point_seek.cc
OperatorPointer MakeOperator(const plan::PointSeek& body, const plan::Step& step, Execution& run);
// type_scan.cc
OperatorPointer MakeOperator(const plan::TypeScan& body, const plan::Step& step, Execution& run);
// seek_union.cc
OperatorPointer MakeOperator(const plan::SeekUnion& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const plan::SeekByLabel& body, const plan::Step& step, Execution& run);
// expand.cc
OperatorPointer MakeOperator(const plan::Endpoints& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const plan::Expand& body, const plan::Step& step, Execution& run);
// expand_into.cc
OperatorPointer MakeOperator(const plan::ExpandInto& body, const plan::Step& step, Execution& run);
// intersect.cc
OperatorPointer MakeOperator(const plan::Intersect& body, const plan::Step& step, Execution& run);
// expand_count.cc
OperatorPointer MakeOperator(const plan::ExpandCount& body, const plan::Step& step, Execution& run);
// repeat.cc
OperatorPointer MakeOperator(const plan::Repeat& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const plan::SelectPaths& body, const plan::Step& step, Execution& run);
// reach.cc, for a Repeat that wants only ends.
OperatorPointer MakeReach(const plan::Repeat& body, const plan::Step& step, Execution& run);
// shortest_path.cc
OperatorPointer MakeOperator(const plan::ShortestPath& body, const plan::Step& step,
                             Execution& run);
// streaming.cc
OperatorPointer MakeOperator(const logical::Filter& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const logical::Project& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const logical::Slice& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const plan::FirstValues& body, const plan::Step& step, Execution& run);
// distinct.cc
OperatorPointer MakeOperator(const logical::Distinct& body, const plan::Step& step, Execution& run);
// aggregation.cc
OperatorPointer MakeOperator(const logical::Aggregation& body, const plan::Step& step,
                             Execution& run);
// sort.cc
OperatorPointer MakeOperator(const plan::Sort& body, const plan::Step& step, Execution& run);
// hash_join.cc
OperatorPointer MakeOperator(const plan::JoinKeys& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const plan::HashJoin& body, const plan::Step& step, Execution& run);
// parallel.cc
OperatorPointer MakeOperator(const plan::Parallel& body, const plan::Step& step, Execution& run);
// apply.cc
OperatorPointer MakeOperator(const plan::Apply& body, const plan::Step& step, Execution& run);
// eager.cc
OperatorPointer MakeOperator(const plan::Eager& body, const plan::Step& step, Execution& run);
// writes.cc
OperatorPointer MakeOperator(const plan::Merge& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const logical::Create& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const logical::Update& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const logical::Delete& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const logical::ChangeSchema& body, const plan::Step& step,
                             Execution& run);
// sources.cc
OperatorPointer MakeOperator(const logical::Unwind& body, const plan::Step& step, Execution& run);
OperatorPointer MakeOperator(const logical::CallProcedure& body, const plan::Step& step,
                             Execution& run);
// load_csv.cc
OperatorPointer MakeOperator(const logical::LoadCsv& body, const plan::Step& step, Execution& run);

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

// The two forms of Apply that CALL IN TRANSACTIONS is made of.
OperatorPointer MakeRowApply(const plan::Apply& body, const plan::Step& step, Execution& run);
OperatorPointer MakeApplyInBatches(const plan::Apply& body, const plan::Step& step, Execution& run);

}  // namespace nexus::cypher
