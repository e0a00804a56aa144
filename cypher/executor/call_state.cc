#include "cypher/executor/call_state.h"

#include "cypher/executor/pipeline.h"
#include "cypher/executor/values.h"
#include "cypher/functions/errors.h"

namespace nexus::cypher {

uint64_t CallState::size_bytes() const {
  const uint64_t each = aggregator_ != nullptr ? aggregator_->bytes_per_group() : sizeof(int64_t);
  return group_count_ * each + kept_bytes_ + seen_.size_bytes();
}

void CallState::Reset() {
  if (call_.function != nullptr) aggregator_ = call_.function->make();
  counts_ = Buffer<int64_t>();
  seen_.Release();
  group_count_ = kept_bytes_ = 0;
}

void CallState::Resize(size_t group_count) {
  aggregator_ != nullptr ? aggregator_->Resize(group_count) : counts_.resize(group_count);
  group_count_ = group_count;
}

void CallState::Add(Selection groups, std::span<const Column* const> inputs) {
  const Column* weights = call_.weight != nullptr ? inputs.back() : nullptr;
  if (aggregator_ == nullptr) return CountRows(groups, weights);
  try {
    if (call_.distinct) return AddNewValues(groups, inputs);
    if (weights != nullptr) {
      return aggregator_->AddWeighted(groups, *inputs[0],
                                      IntegersIn(*weights, groups.size(), scratch_));
    }
    if (call_.function->Has(Aggregate::kKeepsValues))
      kept_bytes_ += inputs[0]->WeightOf(groups.size());
    aggregator_->Add(groups, inputs);
  } catch (const Error& error) {
    RethrowAt(error, call_.offset);
  }
}

void CallState::CountRows(Selection groups, const Column* weights) {
  if (weights != nullptr) {
    const int64_t* weight = IntegersIn(*weights, groups.size(), scratch_).data();
    bool overflows = false;
    for (const uint32_t group : groups)
      overflows |= __builtin_add_overflow(counts_[group], *weight++, &counts_[group]);
    if (overflows) throw IntegerOverflow("count()");
  } else if (counts_.size() == 1) {
    counts_[0] += std::ssize(groups);
  } else {
    for (const uint32_t group : groups) ++counts_[group];
  }
}

void CallState::AddNewValues(Selection groups, std::span<const Column* const> inputs) {
  std::ranges::copy(groups, groups_.ResetToWords(Kind::kInteger, groups.size()).begin());
  const std::array<const Column*, 2> keys{&groups_, inputs[0]};
  seen_.AddNew(keys, groups.size(), opened_);
  opened_inputs_.resize(inputs.size());
  absl::InlinedVector<const Column*, 2> arguments;
  for (size_t i = 0; i < inputs.size(); ++i) {
    opened_inputs_[i].Gather(*inputs[i], opened_);
    arguments.push_back(&opened_inputs_[i]);
  }
  for (uint32_t& row : opened_) row = groups[row];
  aggregator_->Add(opened_, {arguments.data(), arguments.size()});
}

void CallState::Merge(CallState& other, Selection groups) {
  if (aggregator_ == nullptr) {
    Column weights;
    std::ranges::copy(other.counts_, weights.ResetToWords(Kind::kInteger, groups.size()).begin());
    return CountRows(groups, &weights);
  }
  if (!call_.distinct) {
    kept_bytes_ += other.kept_bytes_;
    try {
      return aggregator_->Merge(*other.aggregator_, groups);
    } catch (const Error& error) {
      RethrowAt(error, call_.offset);
    }
  }
  Column values;
  SelectionVector own_groups;
  for (size_t first = 0; first < other.seen_.size(); first += kBatchRows) {
    const size_t rows = std::min(kBatchRows, other.seen_.size() - first);
    own_groups.clear();
    for (const uint64_t group : other.seen_.key(0).words().subspan(first, rows))
      own_groups.push_back(groups[group]);
    values.Clear();
    values.Append(other.seen_.key(1), first, rows);
    Add(own_groups, std::array<const Column*, 1>{&values});
  }
}

void CallState::Finish(size_t first, size_t count, Column& out) {
  if (aggregator_ == nullptr) {
    std::ranges::copy(std::span(counts_).subspan(first, count),
                      out.ResetToWords(Kind::kInteger, count).begin());
    return;
  }
  out.Clear();
  for (size_t group = first; group < first + count; ++group)
    out.Append(aggregator_->Finish(static_cast<uint32_t>(group)));
}

}  // namespace nexus::cypher
