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
  // Merges in the partial state of the same step in another worker. Called before Finish, and only
  // on the last of the parallel steps.
  virtual void MergeFrom(Operator&) { NEXUS_ASSERT(false); }

 protected:
  const plan::Step& step_;
  Execution& run_;
};

// Drives a plan's operators in a loop, not by recursion, so a long plan needs no more stack.
class Pipeline {
 public:
  Pipeline(const plan::Pipeline& plan, Execution& run);

  // Its imports must be constant, here and at each Next.
  void Start();
  // The next batch's number of rows, or 0 at the end.
  size_t Next();

 private:
  class WorkerThread;

  template <typename Call>
  size_t Run(size_t position, Call call);
  void Restart();
  size_t NextOf(size_t last);
  // Runs the parallel steps over all of this worker's morsels.
  void RunMorsels();

  // In parallel.cc. Returns false if the steps must be run again, on this thread alone.
  bool RunInParallel();

  const plan::Pipeline& plan_;
  Execution& run_;
  std::vector<std::unique_ptr<Operator>> operators_;
  size_t first_live_ = 0;  // This operator has all its input; earlier ones have ended.
};

}  // namespace nexus::cypher
