// Part of a text index: some documents, and for each term those that have it. It never changes, so
// snapshots share it and any thread may read it.
//
// The dictionary lists the terms in byte order: for each, as varints, its length, then its bytes,
// its number of documents and the size of its postings. These lie in the same order.
#pragma once

#include <memory>
#include <optional>

#include "storage/index/text/postings.h"

namespace nexus::text {

struct Documents {
  Doc size() const { return static_cast<Doc>(ids.size()); }
  uint32_t Length(Doc doc, size_t field) const { return lengths[doc * field_count + field]; }

  // With frequencies and positions. A term's first byte is then the number of its field.
  bool is_ranked = false;
  size_t field_count = 1;
  // The entity of each. One entity may have several, side by side.
  std::vector<uint64_t> ids;
  // For each, its number of terms in each field.
  std::vector<uint32_t> lengths;
};

// Over some documents, for one field.
struct FieldTotals {
  uint64_t docs = 0;  // Those with any term in it.
  uint64_t length = 0;
};

class Segment {
 public:
  // Goes through the terms in order.
  class Terms {
   public:
    bool at_end() const { return postings_.bytes == nullptr; }
    std::string_view term() const { return term_; }
    const Postings& postings() const { return postings_; }
    void Next();

   private:
    friend Segment;
    Terms(const Segment& segment, size_t entry, size_t postings);

    const char* entry_;
    const char* end_;
    const char* next_postings_;
    std::string_view term_;
    Postings postings_;
  };

  // `postings` ends in its padding.
  Segment(uint64_t serial, Documents documents, std::string dictionary, std::string postings);

  // No other segment of the database has it.
  uint64_t serial() const { return serial_; }
  const Documents& documents() const { return documents_; }
  std::string_view dictionary() const { return dictionary_; }
  std::string_view postings() const { return postings_; }
  const std::vector<FieldTotals>& totals() const { return totals_; }
  uint64_t bytes() const;

  // The entity's documents, ascending.
  std::span<const Doc> DocsOf(uint64_t id) const;

  // At the first term that is not less.
  Terms Seek(std::string_view term) const;
  std::optional<Postings> Find(std::string_view term) const;

 private:
  struct Landmark {
    uint64_t prefix;  // The term's first bytes, as a number that sorts as they do.
    size_t entry;
    size_t postings;
  };

  const uint64_t serial_;
  const Documents documents_;
  const std::string dictionary_;
  const std::string postings_;
  std::vector<Landmark> landmarks_;  // Every so many terms.
  std::vector<Doc> by_id_;
  std::vector<FieldTotals> totals_;
};

using SharedSegment = std::shared_ptr<const Segment>;

class SegmentWriter {
 public:
  explicit SegmentWriter(Documents documents)
      : documents_(std::move(documents)), list_(documents_.is_ranked) {}

  // For each term, in order: its documents, ascending, and then EndTerm.
  void Add(Doc doc) { list_.Add(doc); }
  void Add(Doc doc, size_t field, std::span<const uint32_t> positions) {
    list_.Add(doc, documents_.Length(doc, field), positions);
  }
  // One without documents is left out.
  void EndTerm(std::string_view term);

  SharedSegment Finish() &&;

 private:
  Documents documents_;
  PostingsWriter list_;
  std::string dictionary_;
  std::string postings_;
};

inline size_t FieldOf(std::string_view term) { return static_cast<uint8_t>(term.front()); }

}  // namespace nexus::text
