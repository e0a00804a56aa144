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

template <typename Call>
size_t Pipeline::Run(size_t position, Call call) {
  Operator& step = *operators_[position];
  const auto count_rows = [&]() -> size_t {
    if constexpr (std::is_void_v<decltype(call(step))>) {
      call(step);
      return 0;
    } else {
      return call(step);
    }
  };
  if (!run_.profile) [[likely]]
    return count_rows();
  const auto start = std::chrono::steady_clock::now();
  const size_t rows = count_rows();
  const plan::Step& planned = plan_.steps[position];
  StepProfile& profile = (*run_.profile)[&planned];
  profile.rows += rows;
  profile.time_nanos += std::chrono::nanoseconds(std::chrono::steady_clock::now() - start).count();
  uint64_t bytes = step.held_bytes();
  for (const Slots* slots : {&planned.carried, &planned.wanted}) {
    for (const Slot slot : *slots) bytes += run_.frame[slot].WeightOf(rows);
  }
  profile.memory_bytes = std::max(profile.memory_bytes, bytes);
  return rows;
}

void Pipeline::Reset() {
  first_live_ = 0;
  awaits_input_ = false;
  run_.context.Tick(1 + operators_.size());
  for (const auto& step : operators_) step->Reset();
}

void Pipeline::Start(size_t rows) {
  Reset();
  first_rows_ = rows;
  if (operators_.empty()) return;
  Run(0, [&](Operator& first) {
    first.Accept(rows);
    first.Finish();
  });
}

void Pipeline::StartBatch(size_t rows) {
  const std::span<uint64_t> origins = run_.frame[plan_.origin].ResetToWords(Kind::kInteger, rows);
  std::iota(origins.begin(), origins.end(), 0);
  Start(rows);
}

void Pipeline::SkipThrough(uint64_t origin) {
  for (const auto& step : operators_) step->SkipThrough(plan_.origin, origin);
}

bool Pipeline::PrepareToShare() {
  bool can_share = true;
  for (size_t position = 0; position < operators_.size(); ++position) {
    Run(position, [&](Operator& step) { can_share &= step.PrepareToShare(); });
  }
  return can_share;
}

void Pipeline::ShareFrom(Pipeline& main) {
  for (size_t i = 0; i < operators_.size(); ++i) operators_[i]->ShareFrom(*main.operators_[i]);
}

void Pipeline::Feed(size_t rows) {
  awaits_input_ = true;
  Run(0, [&](Operator& first) { first.Accept(rows); });
  Drain();
}

void Pipeline::EndInput() {
  awaits_input_ = false;
  if (operators_.size() > 1) Run(0, [](Operator& first) { first.Finish(); });
  Drain();
}

void Pipeline::Drain() {
  const size_t last = operators_.size() - 1;
  while (const size_t rows = last > 0 ? NextOf(last - 1) : 0) {
    Run(last, [&](Operator& step) { step.Accept(rows); });
  }
}

void Pipeline::MergeLast(Pipeline& other) {
  Run(operators_.size() - 1, [&](Operator& last) { last.MergeFrom(*other.operators_.back()); });
}

void Pipeline::FinishLast() {
  first_live_ = operators_.size() - 1;
  Run(first_live_, [](Operator& last) { last.Finish(); });
}

size_t Pipeline::Next() {
  return operators_.empty() ? std::exchange(first_rows_, 0) : NextOf(operators_.size() - 1);
}

size_t Pipeline::NextOf(size_t last) {
  for (size_t position = last;;) {
    const size_t rows = Run(position, [](Operator& step) { return step.Produce(); });
    run_.context.Tick(1 + rows);
    if (rows == 0 && position > first_live_) {
      --position;
      continue;
    }
    if (position == last || (rows == 0 && awaits_input_)) return rows;
    Run(++position, [&](Operator& step) {
      if (rows > 0) step.Accept(rows);
      if (rows == 0 || step.has_enough_input()) {
        first_live_ = position;
        step.Finish();
      }
    });
  }
}

}  // namespace nexus::cypher
