#pragma once

#include <cmath>

#include "storage/column/cache.h"
#include "storage/column/property_segment.h"
#include "storage/graph/graph_view.h"

namespace nexus::algorithms {

// Reads one property from the column cache, which is several times faster than the store. For one
// thread, while the view does not change.
class CachedNumbers {
 public:
  // The cache has what is stored, so a restricted view does not use it. Nor does one that records
  // its reads.
  CachedNumbers(const GraphView& view, EntityKind entity, std::optional<KeyId> key)
      : state_(view.state()) {
    if (key && !view.is_restricted() && view.reads() == nullptr)
      reader_.emplace(*state_.columns, column::PropertySegment::ColumnOf(entity, *key));
  }

  // NaN unless the cache has a number for that id. The caller then reads the store.
  double Find(uint64_t id) {
    const column::PropertySegment* segment =
        reader_ ? reader_->Find(state_, state_.column_stamps, id) : nullptr;
    const uint64_t code = segment != nullptr ? segment->codes().Of(id) : 0;
    if (code == 0) return NAN;
    const uint64_t word = segment->codes().Word(code);
    if (segment->type() == ValueType::kFloat) return std::bit_cast<double>(word);
    if (segment->type() == ValueType::kInt) return static_cast<double>(static_cast<int64_t>(word));
    return NAN;
  }

  // Makes reading these soon after faster, from the cache or from the store.
  void Prefetch(const GraphView& view, std::span<const RelId> ids) const {
    size_t cached = 0;
    for (const RelId id : ids) {
      const auto* segment = reader_ ? reader_->Peek(state_.column_stamps, Raw(id)) : nullptr;
      if (segment == nullptr) continue;
      __builtin_prefetch(segment->codes().AddressOf(Raw(id)));
      ++cached;
    }
    if (cached < ids.size() / 2) view.PrefetchProperties(ids);
  }

 private:
  const GraphState& state_;
  std::optional<column::Reader<column::PropertySegment>> reader_;
};

}  // namespace nexus::algorithms
