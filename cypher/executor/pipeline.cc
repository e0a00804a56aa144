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
size_t Pipeline::Run(size_t place, Call call) {
  if (!run_.profile) [[likely]]
    return call(*operators_[place]);
  const auto start = std::chrono::steady_clock::now();
  const size_t rows = call(*operators_[place]);
  StepProfile& profile = (*run_.profile)[&plan_.steps[place]];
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
  if (!RunInLanes()) return Restart();
  first_live_ = plan_.parallel_steps - 1;
  operators_[first_live_]->Finish();
}

void Pipeline::RunLane() {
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
  for (size_t place = last;;) {
    const size_t rows = Run(place, [](Operator& step) { return step.Produce(); });
    run_.context.Tick(1 + rows);
    if (rows == 0 && place > first_live_) {
      --place;
      continue;
    }
    if (place == last) return rows;
    Run(++place, [&](Operator& step) {
      if (rows > 0) step.Accept(rows);
      if (rows == 0 || step.is_saturated()) {
        first_live_ = place;
        step.Finish();
      }
      return size_t{0};
    });
  }
}

}  // namespace nexus::cypher
