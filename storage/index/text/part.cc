#include "storage/index/text/part.h"

namespace nexus::text {

Doc Part::NextDead(Doc from) const {
  if (!dead_) return kNoDoc;
  uint64_t mask = ~uint64_t{0} << from % 64;
  for (size_t word = from / 64; word < dead_->bits.extent(); ++word, mask = ~uint64_t{0}) {
    if (const uint64_t bits = dead_->bits[word] & mask; bits != 0) {
      return static_cast<Doc>(word * 64 + std::countr_zero(bits));
    }
  }
  return kNoDoc;
}

FieldTotals Part::Totals(size_t field) const {
  const FieldTotals all = segment_->totals()[field];
  const FieldTotals dead = dead_ ? dead_->totals[field] : FieldTotals{};
  return {all.docs - dead.docs, all.length - dead.length};
}

uint32_t Part::CountLive(const Postings& postings) const {
  uint32_t count = postings.doc_count;
  if (!dead_) return count;
  PostingsCursor cursor(postings);
  while (cursor.doc() != kNoDoc) {
    const Doc dead = NextDead(cursor.doc());
    if (dead == kNoDoc) break;
    if (cursor.Advance(dead) != dead) continue;
    --count;
    cursor.Next();
  }
  return count;
}

void Part::Kill(Doc doc) {
  if (IsDead(doc)) return;
  Dead& dead = Unshare(dead_);
  dead.totals.resize(documents().field_count);
  dead.bits.Mutable(doc / 64) |= uint64_t{1} << doc % 64;
  ++dead.count;
  for (size_t field = 0; field < dead.totals.size(); ++field) {
    const uint32_t length = documents().Length(doc, field);
    dead.totals[field].docs += length > 0 ? 1 : 0;
    dead.totals[field].length += length;
  }
}

}  // namespace nexus::text
