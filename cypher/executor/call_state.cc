#include "cypher/executor/call_state.h"

#include "cypher/executor/pipeline.h"
#include "cypher/executor/row_store.h"
#include "cypher/executor/values.h"
#include "cypher/functions/errors.h"

namespace nexus::cypher {

uint64_t CallState::size_bytes() const {
  const uint64_t each = aggregator_ != nullptr ? aggregator_->bytes_per_group() : sizeof(int64_t);
  return group_count_ * each + kept_bytes_ + seen_.size_bytes();
}

void CallState::Reset() {
  if (call_.function != nullptr) {
    aggregator_ = call_.function->make();
    aggregator_->Attach(context_);
  }
  counts_ = Buffer<int64_t>();
  seen_.Release();
  unseen_.Clear();
  is_seen_full_ = false;
  deferred_.reset();
  group_count_ = kept_bytes_ = prepared_end_ = 0;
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
    AddValues(groups, inputs);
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

std::vector<const Column*> CallState::WithGroups(Selection groups,
                                                 std::span<const Column* const> inputs) {
  std::ranges::copy(groups, groups_.ResetToWords(Kind::kInteger, groups.size()).begin());
  std::vector<const Column*> columns{&groups_};
  columns.insert(columns.end(), inputs.begin(), inputs.end());
  return columns;
}

void CallState::AddSpilled(std::span<const Column* const> columns, size_t rows,
                           Selection new_groups, const auto& add) {
  SelectionVector groups(rows);
  for (size_t row = 0; row < rows; ++row) {
    const auto group = static_cast<uint32_t>((*columns[0])[row].word());
    groups[row] = new_groups.empty() ? group : new_groups[group];
  }
  try {
    add(groups, columns.subspan(1));
  } catch (const Error& error) {
    RethrowAt(error, call_.offset);
  }
}

// `read(columns)` gives the next batch.
void CallState::ReadUnseen(const auto& read, Selection new_groups) {
  std::vector<Column> columns(1 + call_.arguments.size());
  const Batch batch = BatchOf(columns);
  while (const size_t rows = read(batch)) {
    context_.Tick(rows);
    AddSpilled(batch, rows, new_groups,
               [&](Selection groups, auto inputs) { AddNewValues(groups, inputs); });
    is_seen_full_ = is_seen_full_ || MustSpill(context_, seen_.size_bytes());
  }
}

void CallState::StopGrowing() {
  is_seen_full_ = call_.distinct && may_reorder_;
  if (aggregator_ != nullptr && call_.function->Has(Aggregate::kKeepsValues) && group_count_ > 1 &&
      !deferred_) {
    deferred_.emplace(1 + call_.arguments.size(), group_count_, context_);
  }
}

void CallState::EndInput() {
  while (unseen_.OpenPartition()) {
    seen_.Release();
    is_seen_full_ = false;
    ReadUnseen([&](const auto& batch) { return unseen_.Read(batch); }, {});
  }
  seen_.Release();
}

size_t CallState::Prepare(size_t first) {
  if (!deferred_) return group_count_;
  if (first < prepared_end_) return prepared_end_;
  return prepared_end_ =
             deferred_->ReadRange(group_count_, [&](DeferredRows::Columns columns, size_t rows) {
               AddSpilled(columns, rows, {},
                          [&](Selection groups, auto inputs) { aggregator_->Add(groups, inputs); });
             });
}

void CallState::AddValues(Selection groups, std::span<const Column* const> arguments) {
  if (deferred_) return deferred_->Add(WithGroups(groups, arguments), groups.size());
  if (call_.function->Has(Aggregate::kKeepsValues))
    kept_bytes_ += arguments[0]->WeightOf(groups.size());
  aggregator_->Add(groups, arguments);
}

void CallState::AddNewValues(Selection groups, std::span<const Column* const> inputs) {
  const std::vector<const Column*> columns = WithGroups(groups, inputs);
  const KeyColumns keys = std::span(columns).first(2);
  if (is_seen_full_) {
    RowHashes hashes(context_);
    SelectionVector known;
    seen_.Find(keys, groups.size(), hashes, known);
    opened_.resize(groups.size());
    std::iota(opened_.begin(), opened_.end(), 0);
    KeepIf(opened_, [&](uint32_t row) { return known[row] == GroupTable::kNoGroup; });
    return unseen_.Add(columns, opened_, hashes.values());
  }
  seen_.AddNew(keys, groups.size(), opened_);
  opened_inputs_.resize(inputs.size());
  std::vector<const Column*> arguments;
  for (size_t i = 0; i < inputs.size(); ++i) {
    opened_inputs_[i].Gather(*inputs[i], opened_);
    arguments.push_back(&opened_inputs_[i]);
  }
  for (uint32_t& row : opened_) row = groups[row];
  AddValues(opened_, arguments);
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
      aggregator_->Merge(*other.aggregator_, groups);
    } catch (const Error& error) {
      RethrowAt(error, call_.offset);
    }
    if (other.deferred_) StopGrowing();
    for (size_t end = 0; other.deferred_ && end < groups.size();) {
      end = other.deferred_->ReadRange(
          groups.size(), [&](DeferredRows::Columns columns, size_t rows) {
            AddSpilled(columns, rows, groups,
                       [&](Selection own, auto inputs) { AddValues(own, inputs); });
          });
    }
    return;
  }
  if (other.is_seen_full_) StopGrowing();
  for (SpillFile& file : other.unseen_.TakeAdded()) {
    ReadUnseen([&](const auto& batch) { return file.Read(batch); }, groups);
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
