#include "storage/index/text/segment.h"

#include <algorithm>
#include <atomic>
#include <numeric>

#include "base/checksum.h"

namespace nexus::text {
namespace {

constexpr size_t kTermsPerLandmark = 16;

uint64_t PrefixOf(std::string_view term) {
  uint64_t prefix = 0;
  term.copy(WritableBytesOf(prefix).data(), sizeof(prefix));
  return __builtin_bswap64(prefix);
}

uint64_t NewSerial() {
  static std::atomic<uint64_t> next = RandomNumber();
  return next++;
}

}  // namespace

Segment::Terms::Terms(const Segment& segment, size_t entry, size_t postings)
    : entry_(segment.dictionary_.data() + entry),
      end_(segment.dictionary_.data() + segment.dictionary_.size()),
      next_postings_(segment.postings_.data() + postings),
      postings_{.is_ranked = segment.documents_.is_ranked} {
  Next();
}

void Segment::Terms::Next() {
  if (entry_ == end_) {
    postings_.bytes = nullptr;
    return;
  }
  const size_t size = TakeVarint(entry_);
  term_ = {entry_, size};
  entry_ += size;
  postings_.doc_count = static_cast<uint32_t>(TakeVarint(entry_));
  postings_.bytes = next_postings_;
  next_postings_ += TakeVarint(entry_);
}

Segment::Segment(uint64_t serial, Documents documents, std::string dictionary, std::string postings)
    : serial_(serial),
      documents_(std::move(documents)),
      dictionary_(std::move(dictionary)),
      postings_(std::move(postings)),
      by_id_(documents_.size()),
      totals_(documents_.field_count) {
  size_t entry = 0;
  size_t count = 0;
  for (Terms terms(*this, 0, 0); !terms.at_end(); terms.Next()) {
    if (count++ % kTermsPerLandmark == 0) {
      landmarks_.push_back({PrefixOf(terms.term()), entry,
                            static_cast<size_t>(terms.postings().bytes - postings_.data())});
    }
    entry = terms.entry_ - dictionary_.data();
  }
  std::iota(by_id_.begin(), by_id_.end(), 0);
  if (!std::ranges::is_sorted(documents_.ids)) {
    std::ranges::sort(by_id_, {}, [&](Doc doc) { return std::pair(documents_.ids[doc], doc); });
  }
  for (Doc doc = 0; doc < documents_.size(); ++doc) {
    for (size_t field = 0; field < totals_.size(); ++field) {
      const uint32_t length = documents_.Length(doc, field);
      totals_[field].docs += length > 0 ? 1 : 0;
      totals_[field].length += length;
    }
  }
}

uint64_t Segment::bytes() const {
  return std::span(documents_.ids).size_bytes() + std::span(documents_.lengths).size_bytes() +
         dictionary_.size() + postings_.size();
}

std::span<const Doc> Segment::DocsOf(uint64_t id) const {
  const auto id_of = [&](Doc doc) { return documents_.ids[doc]; };
  if (by_id_.empty() || id > id_of(by_id_.back())) return {};
  return std::ranges::equal_range(by_id_, id, {}, id_of);
}

Segment::Terms Segment::Seek(std::string_view term) const {
  const uint64_t prefix = PrefixOf(term);
  const auto after = std::ranges::partition_point(landmarks_, [&](const Landmark& landmark) {
    if (landmark.prefix != prefix) return landmark.prefix < prefix;
    return Terms(*this, landmark.entry, landmark.postings).term() <= term;
  });
  const Landmark start = after == landmarks_.begin() ? Landmark{} : after[-1];
  Terms terms(*this, start.entry, start.postings);
  while (!terms.at_end() && terms.term() < term) terms.Next();
  return terms;
}

std::optional<Postings> Segment::Find(std::string_view term) const {
  const Terms terms = Seek(term);
  if (terms.at_end() || terms.term() != term) return std::nullopt;
  return terms.postings();
}

void SegmentWriter::EndTerm(std::string_view term) {
  const size_t start = postings_.size();
  const uint32_t doc_count = list_.Finish(postings_);
  if (doc_count == 0) return;
  Encoder out(dictionary_);
  out.Text(term);
  out.Varint(doc_count);
  out.Varint(postings_.size() - start);
}

SharedSegment SegmentWriter::Finish() && {
  postings_.append(kPaddingBytes, '\0');
  postings_.shrink_to_fit();
  dictionary_.shrink_to_fit();
  return std::make_shared<Segment>(NewSerial(), std::move(documents_), std::move(dictionary_),
                                   std::move(postings_));
}

}  // namespace nexus::text
