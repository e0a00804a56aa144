// The documents that have one term, ascending, in blocks of 128.
//
//   With more than one block, first:
//     if ranked: an Impact of the whole list
//     for each block: u32 its last document, u32 where it ends (from the first block's start),
//                     and if ranked its Impact
//   Each block:
//     a packed run of the gaps between its documents
//     if ranked: a packed run of each document's frequency less 1, then all their positions as
//                varints, each less the one before it in the document
#pragma once

#include <array>
#include <vector>

#include "storage/index/text/packing.h"

namespace nexus::text {

// A document's number within a segment.
using Doc = uint32_t;
inline constexpr Doc kNoDoc = ~Doc{0};
inline constexpr uint32_t kBlockDocs = 128;

// Enough of some documents to bound their scores, whatever the average length is by then.
struct Impact {
  void Add(uint32_t frequency, uint32_t length) {
    uint16_t& least = shortest[std::min<size_t>(frequency, shortest.size()) - 1];
    const auto cut = static_cast<uint16_t>(std::min<uint32_t>(length, UINT16_MAX));
    if (least == 0 || cut < least) least = cut;
    max_frequency = std::max(max_frequency, frequency);
  }

  // No document that has the term once, twice, three times or more often is shorter. 0 for none.
  std::array<uint16_t, 4> shortest{};
  uint32_t max_frequency = 0;
};
static_assert(sizeof(Impact) == 12);

// A list in a segment's memory.
struct Postings {
  const char* bytes = nullptr;
  uint32_t doc_count = 0;
  bool is_ranked = false;
};

class PostingsWriter {
 public:
  explicit PostingsWriter(bool is_ranked) : is_ranked_(is_ranked) {}

  // Documents ascend. The first is for lists that are not ranked.
  void Add(Doc doc) {
    if (held_ == kBlockDocs) EndBlock();
    gaps_[held_++] = doc - std::exchange(last_, doc) - 1;
  }
  void Add(Doc doc, uint32_t length, std::span<const uint32_t> positions);

  // Appends the list, begins another, and returns the number of documents.
  uint32_t Finish(std::string& out);

 private:
  void EndBlock();

  const bool is_ranked_;
  Doc last_ = kNoDoc;
  uint32_t doc_count_ = 0;  // In ended blocks.
  uint32_t held_ = 0;
  std::array<uint32_t, kBlockDocs> gaps_{};
  std::array<uint32_t, kBlockDocs> frequencies_{};
  std::string positions_;
  Impact block_impact_;
  Impact whole_impact_;
  std::string skips_;
  std::string blocks_;
};

// It only moves forward.
class PostingsCursor {
 public:
  // Stands at the first document.
  explicit PostingsCursor(const Postings& postings);

  uint32_t doc_count() const { return doc_count_; }
  // kNoDoc at the end.
  Doc doc() const { return doc_; }

  // Not at the end.
  Doc Next() { return doc_ = ++index_ < held_ ? docs_[index_] : Enter(block_ + 1); }
  // To the first document from `target` on, unless it is there or further.
  Doc Advance(Doc target) {
    if (doc_ >= target) return doc_;
    if (target > docs_[held_ - 1] && Enter(FindBlock(target, block_ + 1)) == kNoDoc) {
      return doc_ = kNoDoc;
    }
    constexpr uint32_t kStride = 8;
    while (index_ + kStride < held_ && docs_[index_ + kStride] < target) index_ += kStride;
    while (docs_[index_] < target) ++index_;
    return doc_ = docs_[index_];
  }

  // The rest is for ranked lists.
  uint32_t frequency() const { return 1 + UnpackOne(frequencies_, index_); }
  // Once for a document.
  void ReadPositions(std::vector<uint32_t>& out);

  uint32_t block_count() const { return block_count_; }
  // These are for lists of more than one block. The first block, from `from` on, that reaches to
  // `target`; block_count() if none does.
  uint32_t FindBlock(Doc target, uint32_t from) const;
  Doc LastOf(uint32_t block) const { return Load<Doc>(Skip(block)); }
  Impact ImpactOf(uint32_t block) const { return Load<Impact>(Skip(block) + kSkipBytes); }
  Impact whole_impact() const { return Load<Impact>(skips_ - sizeof(Impact)); }

 private:
  static constexpr size_t kSkipBytes = 8;

  const char* Skip(uint32_t block) const { return skips_ + block * skip_bytes_; }
  // Returns its first document.
  Doc Enter(uint32_t block);

  Doc doc_ = kNoDoc;
  uint32_t index_ = 0;
  uint32_t held_ = 0;
  uint32_t block_ = 0;
  uint32_t doc_count_;
  uint32_t block_count_;
  size_t skip_bytes_;
  const char* skips_;
  const char* blocks_;
  const char* frequencies_ = nullptr;
  const char* positions_ = nullptr;  // Those of the document at `positions_index_`, once sought.
  uint32_t positions_index_ = 0;
  std::array<Doc, kBlockDocs> docs_;
};

}  // namespace nexus::text
