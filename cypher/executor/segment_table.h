#pragma once

#include "cypher/runtime/context.h"
#include "storage/column/cache.h"

namespace nexus::cypher {

// One column's cached segments, for loops that look one up for each id.
template <typename Segment>
class SegmentTable {
 public:
  // Segments hold what is stored. If the view hides some of that, `is_usable` is false, and Find
  // finds none.
  SegmentTable(const Context& context, column::ColumnId column, bool is_usable = true)
      : context_(context),
        column_(column),
        is_usable_(is_usable),
        reader_(*context.view().state().columns, column) {}

  // Call it before Find whenever the query may have written.
  void Refresh() {
    if (version_ == context_.graph_version()) return;
    version_ = context_.graph_version();
    for (const uint64_t number : std::exchange(known_, {})) segments_[number] = nullptr;
  }

  // Null if the caller must read the store. Otherwise it is valid until Refresh. If the view
  // records its reads, that of this one id is recorded.
  const Segment* Find(uint64_t id) {
    const Segment* segment = Known(id);
    if (segment == nullptr) [[unlikely]]
      return LookUp(id);
    return segment;
  }

  // Only what Find has given before.
  const Segment* Known(uint64_t id) const {
    const uint64_t number = id / column::kSegmentIds;
    return number < segments_.size() ? segments_[number].get() : nullptr;
  }

  bool is_usable() const { return is_usable_; }
  column::Reader<Segment>& reader() { return reader_; }

 private:
  [[gnu::noinline]] const Segment* LookUp(uint64_t id) {
    if (!is_usable_) return nullptr;
    ReadSet* const reads = context_.view().reads();
    const uint64_t number = id / column::kSegmentIds;
    const GraphState& state = context_.view().state();
    const Segment* segment = reader_.Find(state, state.column_stamps, id);
    if (segment == nullptr) return nullptr;
    // Such a view is a draft, whose reader never changes its segments. Each Find has to come here.
    if (reads != nullptr) {
      column::NoteRead(column_, id, *reads);
      return segment;
    }
    if (number >= segments_.size()) segments_.resize(std::max(number + 1, 2 * segments_.size()));
    segments_[number] = reader_.Share(id);
    known_.push_back(number);
    return segment;
  }

  const Context& context_;
  const column::ColumnId column_;
  const bool is_usable_;
  column::Reader<Segment> reader_;
  uint64_t version_ = context_.graph_version();
  std::vector<std::shared_ptr<const Segment>> segments_;
  std::vector<uint64_t> known_;
};

}  // namespace nexus::cypher
