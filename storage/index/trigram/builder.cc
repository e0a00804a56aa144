#include "storage/index/trigram/builder.h"

#include <unicode/utf8.h>

#include "storage/index/trigram/trigrams.h"

namespace nexus::trigram {
namespace {

using text::Doc;

// Below this many postings, sorting them costs less than a table of all codes.
constexpr size_t kFewPostings = 16384;

// Keeps the first of each.
void RemoveRepeats(std::vector<Code>& codes) {
  thread_local std::vector<uint8_t> seen(kCodeCount);
  uint8_t* const marks = seen.data();
  Code* out = codes.data();
  for (const Code code : codes) {
    *out = code;
    out += 1 - std::exchange(marks[code], uint8_t{1});
  }
  codes.resize(out - codes.data());
  for (const Code code : codes) marks[code] = 0;
}

size_t StartOfCharacter(std::string_view text, size_t from) {
  while (from < text.size() && U8_IS_TRAIL(text[from])) ++from;
  return std::min(from, text.size());
}

class Builder final : public text::Builder {
 public:
  explicit Builder(KeyId key) : key_(key) {}

  size_t Add(uint64_t id, const StoredEntity& entity) override {
    const std::optional<std::string> read = ReadText(entity, key_);
    if (!read) return 0;
    const std::string_view text = *read;
    for (size_t start = 0;;) {
      const size_t next = StartOfCharacter(text, start + kStretchBytes);
      const size_t end = StartOfCharacter(text, next + kOverlapBytes);
      ListCodes(text.substr(start, end - start), {start == 0, end == text.size()}, stretch_);
      RemoveRepeats(stretch_);
      documents_.ids.push_back(id);
      documents_.lengths.push_back(static_cast<uint32_t>(stretch_.size()));
      codes_.insert(codes_.end(), stretch_.begin(), stretch_.end());
      if (end == text.size()) return text.size();
      start = next;
    }
  }

  uint64_t memory_bytes() const override {
    return codes_.size() * (sizeof(Code) + sizeof(Doc)) +
           2 * size_t{documents_.size()} * (sizeof(uint64_t) + sizeof(uint32_t));
  }

  text::SharedSegment Finish(Tick tick) override {
    text::SegmentWriter writer(documents_);
    codes_.size() < kFewPostings ? WriteBySorting(writer) : WriteByCounting(writer, tick);
    return std::move(writer).Finish();
  }

 private:
  // Calls visit(code, doc), with the documents ascending.
  template <typename Visitor>
  void ForEachPosting(Visitor visit) const {
    const Code* code = codes_.data();
    for (Doc doc = 0; doc < documents_.size(); ++doc) {
      for (const Code* end = code + documents_.lengths[doc]; code < end; ++code) visit(*code, doc);
    }
  }

  void WriteBySorting(text::SegmentWriter& writer) const {
    std::vector<std::pair<Code, Doc>> postings;
    postings.reserve(codes_.size());
    ForEachPosting([&](Code code, Doc doc) { postings.emplace_back(code, doc); });
    std::ranges::sort(postings);
    for (size_t i = 0; i < postings.size(); ++i) {
      const auto [code, doc] = postings[i];
      writer.Add(doc);
      if (i + 1 == postings.size() || postings[i + 1].first != code) {
        writer.EndTerm(Term(code).text());
      }
    }
  }

  void WriteByCounting(text::SegmentWriter& writer, Tick tick) const {
    std::vector<uint32_t> ends(kCodeCount);
    for (const Code code : codes_) ++ends[code];
    uint32_t sum = 0;
    for (uint32_t& count : ends) sum += std::exchange(count, sum);
    const auto docs = std::make_unique_for_overwrite<Doc[]>(codes_.size());
    ForEachPosting([&](Code code, Doc doc) { docs[ends[code]++] = doc; });
    for (uint32_t code = 0, at = 0; code < kCodeCount; ++code) {
      if (at == ends[code]) continue;
      tick(1 + (ends[code] - at) / 32);
      while (at < ends[code]) writer.Add(docs[at++]);
      writer.EndTerm(Term(code).text());
    }
  }

  const KeyId key_;
  text::Documents documents_;
  std::vector<Code> codes_;  // Of each document in turn.
  std::vector<Code> stretch_;
};

}  // namespace

std::unique_ptr<text::Builder> MakeBuilder(const IndexDefinition& index) {
  return std::make_unique<Builder>(index.target.keys.front());
}

std::optional<std::string> ReadText(const StoredEntity& entity, KeyId key) {
  std::optional<Value> value = entity.Find(key);
  if (!value || value->type() != ValueType::kString) return std::nullopt;
  return std::get<std::string>(static_cast<ValueVariant&&>(*value));
}

}  // namespace nexus::trigram
