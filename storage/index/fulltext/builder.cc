#include "storage/index/fulltext/builder.h"

#include <absl/container/flat_hash_map.h>

#include "storage/index/fulltext/analyzer.h"

namespace nexus::fulltext {
namespace {

using text::Doc;

// So that a phrase does not match across the strings of a list.
constexpr uint32_t kPositionsBetweenStrings = 100;

class Builder final : public text::Builder {
 public:
  explicit Builder(const IndexDefinition& index)
      : keys_(index.target.keys), analyzer_(index.full_text), documents_{true, keys_.size()} {}

  size_t Add(uint64_t id, const StoredEntity& entity) override {
    const size_t earlier = occurrences_.size();
    size_t bytes = 0;
    for (size_t field = 0; field < keys_.size(); ++field) {
      const size_t before = occurrences_.size();
      if (const std::optional<Value> value = entity.Find(keys_[field])) {
        const List* list = value->If<List>();
        bytes += AddField(field, list != nullptr ? std::span(*list) : std::span(&*value, 1));
      }
      documents_.lengths.push_back(static_cast<uint32_t>(occurrences_.size() - before));
    }
    if (occurrences_.size() > earlier) documents_.ids.push_back(id);
    documents_.lengths.resize(documents_.size() * keys_.size());
    return bytes;
  }

  uint64_t memory_bytes() const override {
    // Finish needs as much again for the occurrences, and about as much for the terms.
    return 3 * occurrences_.size() * sizeof(Occurrence) +
           2 * numbers_.capacity() * sizeof(decltype(numbers_)::value_type) +
           documents_.size() * (sizeof(uint64_t) + keys_.size() * sizeof(uint32_t));
  }

  text::SharedSegment Finish(Tick tick) override {
    std::vector<std::pair<std::string_view, uint32_t>> terms(numbers_.begin(), numbers_.end());
    std::ranges::sort(terms);
    std::vector<uint32_t> ends(terms.size());
    for (const Occurrence& occurrence : occurrences_) ++ends[occurrence.term];
    uint32_t sum = 0;
    for (const auto& [term, number] : terms) sum += std::exchange(ends[number], sum);
    std::vector<Doc> docs(sum);
    std::vector<uint32_t> positions(sum);
    const Occurrence* next = occurrences_.data();
    for (size_t i = 0; i < documents_.lengths.size(); ++i) {
      for (const Occurrence* end = next + documents_.lengths[i]; next < end; ++next) {
        const uint32_t place = ends[next->term]++;
        docs[place] = static_cast<Doc>(i / keys_.size());
        positions[place] = next->position;
      }
    }

    text::SegmentWriter writer(std::move(documents_));
    uint32_t at = 0;
    for (const auto& [term, number] : terms) {
      tick(1 + (ends[number] - at) / 16);
      while (at < ends[number]) {
        const uint32_t first = at;
        while (at < ends[number] && docs[at] == docs[first]) ++at;
        writer.Add(docs[first], text::FieldOf(term),
                   std::span(positions).subspan(first, at - first));
      }
      writer.EndTerm(term);
    }
    return std::move(writer).Finish();
  }

 private:
  struct Occurrence {
    uint32_t term;
    uint32_t position;
  };

  size_t AddField(size_t field, std::span<const Value> values) {
    const auto add = [&](std::string_view term, uint32_t position) {
      term_.assign(1, static_cast<char>(field)) += term;
      const auto known = numbers_.try_emplace(term_, static_cast<uint32_t>(numbers_.size())).first;
      occurrences_.push_back({known->second, position});
    };
    size_t bytes = 0;
    uint32_t position = 0;
    for (const Value& value : values) {
      const auto* string = value.If<std::string>();
      if (string == nullptr) continue;
      position = analyzer_.Analyze(*string, position, add) + kPositionsBetweenStrings;
      bytes += string->size();
    }
    return bytes;
  }

  const std::vector<KeyId>& keys_;
  Analyzer analyzer_;
  text::Documents documents_;
  absl::flat_hash_map<std::string, uint32_t> numbers_;  // Of the terms, as they came.
  std::vector<Occurrence> occurrences_;                 // Of each field of each document in turn.
  std::string term_;
};

}  // namespace

std::unique_ptr<text::Builder> MakeBuilder(const IndexDefinition& index) {
  return std::make_unique<Builder>(index);
}

}  // namespace nexus::fulltext
