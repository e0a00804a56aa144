#pragma once

#include "base/cow_vector.h"
#include "storage/index/text/segment.h"

namespace nexus::text {

// A segment as one state has it: less the documents that have died since it was made. A copy shares
// nearly all of its memory.
class Part {
 public:
  explicit Part(SharedSegment segment) : segment_(std::move(segment)) {}

  const Segment& segment() const { return *segment_; }
  const Documents& documents() const { return segment_->documents(); }

  Doc dead_count() const { return dead_ ? dead_->count : 0; }
  bool IsDead(Doc doc) const { return dead_ && (dead_->bits[doc / 64] >> doc % 64 & 1) != 0; }
  // The first dead one from `from` on, or kNoDoc.
  Doc NextDead(Doc from) const;

  // Of the live documents.
  FieldTotals Totals(size_t field) const;
  uint32_t CountLive(const Postings& postings) const;

  // Under Unshare's rules. It may be dead already.
  void Kill(Doc doc);

 private:
  struct Dead {
    CowVector<uint64_t> bits;
    Doc count = 0;
    std::vector<FieldTotals> totals;
  };

  SharedSegment segment_;
  std::shared_ptr<Dead> dead_;
};

}  // namespace nexus::text
