#pragma once

#include "cypher/executor/execution.h"

namespace nexus::cypher {

inline constexpr size_t kBatchRows = 1024;

// Runs one step of a plan. It takes its input batch from the frame's columns, and leaves its output
// batch there. Between calls, other operators may change any column but those of the pipeline's
// imports.
class Operator {
 public:
  Operator(const plan::Step& step, Execution& run) : step_(step), run_(run) {}
  Operator(const Operator&) = delete;
  Operator& operator=(const Operator&) = delete;
  virtual ~Operator() = default;

  // Before each run, which may follow one that was left unfinished.
  virtual void Reset() {}
  // Called only after Produce has returned 0, or at the start.
  virtual void Accept(size_t rows) = 0;
  // No more rows will come.
  virtual void Finish() {}
  // The next batch, or 0 if it has none until it is given more.
  virtual size_t Produce() = 0;
  // After Accept: whether further input would make no difference, as after a LIMIT.
  virtual bool has_enough_input() const { return false; }
  // About how many bytes it keeps from one batch to the next.
  virtual uint64_t held_bytes() const { return 0; }
  // It may drop the input that it has left whose value in the slot `origin` is at most `last`.
  virtual void SkipThrough(Slot /*origin*/, uint64_t /*last*/) {}

  // The rest are for the steps of a Parallel's subplan.

  // Builds what all workers will read. Returns false if the step must run on one thread.
  virtual bool PrepareToShare() { return true; }
  virtual void ShareFrom(Operator& /*main*/) {}
  // For the last step, before Finish: merges in the same step of another worker.
  virtual void MergeFrom(Operator& /*partial*/) { NEXUS_ASSERT(false); }

 protected:
  const plan::Step& step_;
  Execution& run_;
};

// Drives a plan's operators in a loop, not by recursion, so a long plan needs no more stack.
class Pipeline {
 public:
  Pipeline(const plan::Pipeline& plan, Execution& run);

  // For a plan with no origin. Its imports must be constant, here and at each Next.
  void Start() { Start(1); }
  // For one with an origin. The frame must have its imports for so many rows.
  void StartBatch(size_t rows);
  // The next batch's number of rows, or 0 at the end.
  size_t Next();
  // No more rows are wanted of that origin, or of those before it. Some may come all the same.
  void SkipThrough(uint64_t origin);

  // A worker of a Parallel step calls Reset, Feed for each batch of input, and EndInput. The first
  // then calls MergeLast with each of the others, FinishLast, and Next.
  void Reset();
  bool PrepareToShare();
  void ShareFrom(Pipeline& main);
  void Feed(size_t rows);
  void EndInput();
  void MergeLast(Pipeline& other);
  void FinishLast();

 private:
  void Start(size_t rows);
  // `call` takes the operator, and returns the rows that it has made, or nothing.
  template <typename Call>
  size_t Run(size_t position, Call call);
  size_t NextOf(size_t last);
  // Gives the last operator all that the others can make.
  void Drain();

  const plan::Pipeline& plan_;
  Execution& run_;
  std::vector<std::unique_ptr<Operator>> operators_;
  size_t first_live_ = 0;  // This operator has all its input; earlier ones have ended.
  bool awaits_input_ = false;
  size_t first_rows_ = 0;  // What a plan with no steps has yet to give.
};

}  // namespace nexus::cypher
