#include "cypher/live/grouping.h"

namespace nexus::cypher::live {

Grouping::Grouping(GroupingShape shape) : shape_(std::move(shape)) {
  if (shape_.is_global) Touch(Datum()).keys.Add(Datum(), 1);
}

void Grouping::Add(std::span<const Datum> row, int sign) {
  const std::span<const Datum> keys = row.first(shape_.key_count);
  const Datum key = keys.empty()       ? Datum()
                    : keys.size() == 1 ? keys[0]
                                       : Datum::List({keys.begin(), keys.end()});
  Group& group = Touch(key);
  group.keys.Add(key, sign);
  for (size_t i = 0; i < group.aggregates.size(); ++i)
    group.aggregates[i].Add(row[keys.size() + i], sign);
}

Grouping::Group& Grouping::Touch(const Datum& key) {
  const auto [entry, is_new] = groups_.try_emplace(key);
  Group& group = entry->second;
  if (is_new)
    group.aggregates =
        Buffer<RetractableAggregate>(shape_.aggregates.begin(), shape_.aggregates.end());
  if (!std::exchange(group.is_dirty, true)) {
    dirty_.push_back({&*entry, is_new ? std::nullopt : std::optional(RowOf(group))});
  }
  return group;
}

Items Grouping::RowOf(const Group& group) const {
  Items row;
  if (shape_.key_count == 1) row.push_back(group.keys.representative());
  if (shape_.key_count > 1) {
    const std::span<const Datum> keys = group.keys.representative().list();
    row.assign(keys.begin(), keys.end());
  }
  for (const RetractableAggregate& aggregate : group.aggregates) row.push_back(aggregate.Result());
  return row;
}

void Grouping::Flush(Emit emit) {
  for (const Dirty& dirty : std::exchange(dirty_, {})) {
    auto& [key, group] = *dirty.group;
    group.is_dirty = false;
    if (group.keys.empty()) {
      groups_.erase(Datum(key));
    } else {
      emit(RowOf(group), 1);
    }
    if (dirty.old_row) emit(*dirty.old_row, -1);
  }
}

}  // namespace nexus::cypher::live
