// The documents of one part that match a query, dead ones too, and their scores.
#pragma once

#include "storage/index/fulltext/weights.h"

namespace nexus::fulltext {

using text::Doc;
using text::kNoDoc;

// It only moves forward, and the stretches that it is asked about do too.
class Scorer {
 public:
  virtual ~Scorer() = default;

  // The first match from `target` on, or kNoDoc. It stays where it is if that is no earlier.
  virtual Doc Advance(Doc target) = 0;
  // Of the match that it is at.
  virtual double Score() = 0;

  // No document from `first` to `last` scores more.
  virtual double Bound(Doc first, Doc last) = 0;
  // The last document of a stretch from `first` on that has a bound of its own.
  virtual Doc EndOfStretch(Doc /*first*/) { return kNoDoc; }
};

class TermScorer final : public Scorer {
 public:
  TermScorer(const Weighted& term, const text::Part& part, const text::Postings& list)
      : bm25_(term.bm25),
        lengths_(part.documents().lengths.data() + term.field),
        field_count_(part.documents().field_count),
        cursor_(list),
        whole_bound_(has_blocks() ? bm25_.Bound(cursor_.whole_impact()) : bm25_.weight()) {}

  Doc Advance(Doc target) override { return cursor_.Advance(target); }
  double Score() override {
    return bm25_.Score(cursor_.frequency(), lengths_[cursor_.doc() * field_count_]);
  }

  double Bound(Doc first, Doc last) override {
    constexpr uint32_t kMaxBlocksRead = 4;
    if (cursor_.doc() > last || cursor_.doc() == kNoDoc) return 0;
    if (!has_blocks()) return whole_bound_;
    block_ = cursor_.FindBlock(first, block_);
    double bound = 0;
    for (uint32_t block = block_; block < cursor_.block_count(); ++block) {
      if (block == block_ + kMaxBlocksRead) return whole_bound_;
      bound = std::max(bound, bm25_.Bound(cursor_.ImpactOf(block)));
      if (cursor_.LastOf(block) >= last) break;
    }
    return bound;
  }

  Doc EndOfStretch(Doc first) override {
    if (!has_blocks()) return kNoDoc;
    block_ = cursor_.FindBlock(first, block_);
    return block_ < cursor_.block_count() ? cursor_.LastOf(block_) : kNoDoc;
  }

 private:
  bool has_blocks() const { return cursor_.block_count() > 1; }

  Bm25 bm25_;
  const uint32_t* lengths_;
  size_t field_count_;
  text::PostingsCursor cursor_;
  double whole_bound_;
  uint32_t block_ = 0;  // Of the latest stretch.
};

// One of a version's parts.
struct Place {
  const text::Postings& ListOf(const Weighted& query, size_t word) const {
    return query.lists[word * version.parts.size() + number];
  }
  const text::Part& part() const { return version.parts[number]; }

  const text::Version& version;
  size_t number;
};

// Each is null if nothing there can match. `tick` must outlive it.
std::unique_ptr<Scorer> MakeScorer(const Weighted& query, const Place& place, Tick tick);
std::unique_ptr<Scorer> MakePhraseScorer(const Weighted& phrase, const Place& place, Tick tick);

}  // namespace nexus::fulltext
