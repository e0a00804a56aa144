#include "cypher/executor/pipeline.h"

#include "cypher/executor/operators.h"

namespace nexus::cypher {

Pipeline::Pipeline(const plan::Pipeline& plan, Execution& run) : plan_(plan), run_(run) {
  operators_.reserve(plan.steps.size());
  for (const plan::Step& step : plan.steps) {
    operators_.push_back(
        std::visit([&](const auto& body) { return MakeOperator(body, step, run); }, step.body));
  }
}

// `call` returns the rows that the operator has made.
template <typename Call>
size_t Pipeline::Run(size_t position, Call call) {
  if (!run_.profile) [[likely]]
    return call(*operators_[position]);
  const auto start = std::chrono::steady_clock::now();
  const size_t rows = call(*operators_[position]);
  StepProfile& profile = (*run_.profile)[&plan_.steps[position]];
  profile.rows += rows;
  profile.time_nanos += std::chrono::nanoseconds(std::chrono::steady_clock::now() - start).count();
  return rows;
}

void Pipeline::Start() {
  Restart();
  if (plan_.parallel_steps == 0 || run_.options.threads_per_query < 2 ||
      run_.view().state().pages.is_draft()) {
    return;
  }
  if (!RunInParallel()) return Restart();
  first_live_ = plan_.parallel_steps - 1;
  operators_[first_live_]->Finish();
}

void Pipeline::RunMorsels() {
  const size_t last = plan_.parallel_steps - 1;
  while (const size_t rows = NextOf(last - 1)) {
    Run(last, [&](Operator& step) {
      step.Accept(rows);
      return size_t{0};
    });
  }
}

void Pipeline::Restart() {
  first_live_ = 0;
  run_.context.Tick(1 + operators_.size());
  if (operators_.empty()) return;
  for (const auto& step : operators_) step->Reset();
  Run(0, [](Operator& first) {
    first.Accept(1);
    first.Finish();
    return size_t{0};
  });
}

size_t Pipeline::Next() {
  if (operators_.empty()) return first_live_++ == 0 ? 1 : 0;
  return NextOf(operators_.size() - 1);
}

size_t Pipeline::NextOf(size_t last) {
  for (size_t position = last;;) {
    const size_t rows = Run(position, [](Operator& step) { return step.Produce(); });
    run_.context.Tick(1 + rows);
    if (rows == 0 && position > first_live_) {
      --position;
      continue;
    }
    if (position == last) return rows;
    Run(++position, [&](Operator& step) {
      if (rows > 0) step.Accept(rows);
      if (rows == 0 || step.has_enough_input()) {
        first_live_ = position;
        step.Finish();
      }
      return size_t{0};
    });
  }
}

}  // namespace nexus::cypher
