#pragma once

#include "cypher/executor/execution.h"

namespace nexus::cypher {

inline constexpr size_t kBatchRows = 1024;

// Runs one step. Its rows, in and out, are the first rows of the frame's columns. Between calls,
// other operators may change any column but those of the pipeline's imports.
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
  // After Accept: whether further rows could change nothing.
  virtual bool is_saturated() const { return false; }
  // For the last of the parallel steps, before Finish: takes in what its twin has been given.
  virtual void Absorb(Operator&) { NEXUS_ASSERT(false); }

 protected:
  const plan::Step& step_;
  Execution& run_;
};

// Drives a plan's operators in a loop, so that its length costs no stack.
class Pipeline {
 public:
  Pipeline(const plan::Pipeline& plan, Execution& run);

  // Its imports must be constant, here and at each Next.
  void Start();
  // The next batch's number of rows, or 0 at the end.
  size_t Next();

 private:
  class Helper;

  template <typename Call>
  size_t Run(size_t place, Call call);
  void Restart();
  size_t NextOf(size_t last);
  // Gives the last of the parallel steps all the rows of this thread's lane.
  void RunLane();

  // lanes.cc. Returns false if the steps must be run again, on this thread alone.
  bool RunInLanes();

  const plan::Pipeline& plan_;
  Execution& run_;
  std::vector<std::unique_ptr<Operator>> operators_;
  size_t first_live_ = 0;  // It has all its input, and those before it have ended.
};

}  // namespace nexus::cypher
