#include "storage/index/text/postings.h"

namespace nexus::text {

void PostingsWriter::Add(Doc doc, uint32_t length, std::span<const uint32_t> positions) {
  Add(doc);
  const auto frequency = static_cast<uint32_t>(positions.size());
  frequencies_[held_ - 1] = frequency - 1;
  block_impact_.Add(frequency, length);
  whole_impact_.Add(frequency, length);
  Encoder out(positions_);
  uint32_t last = 0;
  for (const uint32_t position : positions) out.Varint(position - std::exchange(last, position));
}

void PostingsWriter::EndBlock() {
  Pack(std::span(gaps_).first(held_), blocks_);
  if (is_ranked_) {
    Pack(std::span(frequencies_).first(held_), blocks_);
    blocks_ += positions_;
    positions_.clear();
  }
  Encoder skip(skips_);
  skip.Fixed(last_);
  skip.Fixed(static_cast<uint32_t>(blocks_.size()));
  if (is_ranked_) skip.Fixed(std::exchange(block_impact_, {}));
  doc_count_ += std::exchange(held_, 0);
}

uint32_t PostingsWriter::Finish(std::string& out) {
  if (held_ > 0) EndBlock();
  if (doc_count_ > kBlockDocs) {
    if (is_ranked_) out += BytesOf(whole_impact_);
    out += skips_;
  }
  out += blocks_;
  skips_.clear();
  blocks_.clear();
  whole_impact_ = {};
  last_ = kNoDoc;
  return std::exchange(doc_count_, 0);
}

PostingsCursor::PostingsCursor(const Postings& postings)
    : doc_count_(postings.doc_count),
      block_count_(static_cast<uint32_t>(DivideRoundingUp(doc_count_, kBlockDocs))),
      skip_bytes_(kSkipBytes + (postings.is_ranked ? sizeof(Impact) : 0)),
      skips_(postings.bytes),
      blocks_(postings.bytes) {
  if (block_count_ > 1) {
    if (postings.is_ranked) skips_ += sizeof(Impact);
    blocks_ = Skip(block_count_);
  }
  doc_ = Enter(0);
}

Doc PostingsCursor::Enter(uint32_t block) {
  if (block >= block_count_) return kNoDoc;
  block_ = block;
  index_ = 0;
  held_ = std::min(kBlockDocs, doc_count_ - block * kBlockDocs);
  const char* run = blocks_ + (block == 0 ? 0 : Load<uint32_t>(Skip(block - 1) + sizeof(Doc)));
  UnpackAscending(run, block == 0 ? kNoDoc : LastOf(block - 1), std::span(docs_).first(held_));
  frequencies_ = EndOfRun(run, held_);
  positions_ = nullptr;
  return docs_[0];
}

uint32_t PostingsCursor::FindBlock(Doc target, uint32_t from) const {
  uint32_t end = from;
  for (uint32_t step = 1; end < block_count_ && LastOf(end) < target; step *= 2) {
    from = end + 1;
    end += step;
  }
  for (end = std::min(end, block_count_); from < end;) {
    const uint32_t middle = from + (end - from) / 2;
    LastOf(middle) < target ? from = middle + 1 : end = middle;
  }
  return from;
}

void PostingsCursor::ReadPositions(std::vector<uint32_t>& out) {
  if (positions_ == nullptr) {
    positions_ = EndOfRun(frequencies_, held_);
    positions_index_ = 0;
  }
  uint64_t passed = 0;
  for (; positions_index_ < index_; ++positions_index_) {
    passed += 1 + UnpackOne(frequencies_, positions_index_);
  }
  for (; passed > 0; ++positions_) passed -= Load<uint8_t>(positions_) < 0x80 ? 1 : 0;
  out.resize(frequency());
  uint32_t last = 0;
  for (uint32_t& position : out) position = last += static_cast<uint32_t>(TakeVarint(positions_));
  ++positions_index_;
}

}  // namespace nexus::text
