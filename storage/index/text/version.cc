#include "storage/index/text/version.h"

#include "base/checksum.h"
#include "base/memory.h"

namespace nexus::text {
namespace {

constexpr size_t kMaxTextBytesInSegment = size_t{32} << 20;
constexpr uint64_t kMaxBuilderBytes = uint64_t{256} << 20;
constexpr size_t kOverheadBytesOfEntity = 16;

}  // namespace

uint64_t Version::bytes() const {
  uint64_t sum = 0;
  for (const Part& part : parts) sum += part.segment().bytes();
  return sum;
}

void Flush(Version& version, const PageRoot& pages, const IndexDefinition& index,
           MakeBuilder make_builder, LargeMerges large, uint64_t builder_bytes, Tick tick,
           Progress progress) {
  builder_bytes = BatchBytes(std::min(builder_bytes, kMaxBuilderBytes));
  std::vector<uint64_t>& pending = version.pending;
  std::ranges::sort(pending, std::greater());
  pending.erase(std::unique(pending.begin(), pending.end()), pending.end());
  // The last segment has yet to be finished when its entities have been read.
  const uint64_t count = pending.size();
  const Progress reading = progress.Part(0, 0.9);
  do {
    std::unique_ptr<Builder> builder;
    size_t left = pending.size();
    for (size_t bytes = 0; left > 0 && bytes < kMaxTextBytesInSegment;) {
      const uint64_t id = pending[--left];
      for (Part& part : version.parts) {
        for (const Doc doc : part.segment().DocsOf(id)) part.Kill(doc);
      }
      size_t read = 0;
      if (const StoredEntity entity(pages, index.target.entity, id); entity.IsIn(index.target)) {
        if (!builder) builder = make_builder(index);
        read = builder->Add(id, entity);
      }
      bytes += read + kOverheadBytesOfEntity;
      reading.Report(count - left, count);
      tick(1 + read / 16);
      if (builder && builder->memory_bytes() >= builder_bytes) break;
    }
    if (builder) version.parts.emplace_back(std::exchange(builder, nullptr)->Finish(tick));
    pending.resize(left);
    MergeAsDue(version.parts, version.merge, large, tick);
  } while (!pending.empty());
  pending.shrink_to_fit();
}

const Version& Flushed(const IndexedState& state, const IndexDefinition& index,
                       MakeBuilder make_builder, Tick tick) {
  Version& version = *FindVersion(state, index);
  if (!version.pending.empty()) {
    Flush(version, state.pages, index, make_builder, LargeMerges::kLeaveAsJob, kMaxBuilderBytes,
          tick);
  }
  return version;
}

uint64_t Digest(const Version& version, uint64_t seed, Tick tick) {
  const auto hash = [](std::span<const uint32_t> numbers, uint64_t start) {
    return Xxh3({reinterpret_cast<const char*>(numbers.data()), numbers.size_bytes()}, start);
  };
  uint64_t sum = 0;
  std::vector<uint32_t> positions;
  for (const Part& part : version.parts) {
    const Documents& documents = part.documents();
    std::vector<uint64_t> of_docs(documents.size());
    for (Doc doc = 0; doc < documents.size(); ++doc) {
      const bool goes_on = doc > 0 && documents.ids[doc - 1] == documents.ids[doc];
      of_docs[doc] = hash(
          std::span(documents.lengths).subspan(doc * documents.field_count, documents.field_count),
          Xxh3(BytesOf(documents.ids[doc]), goes_on ? of_docs[doc - 1] : seed));
      if (!part.IsDead(doc)) sum += of_docs[doc];
    }
    for (Segment::Terms terms = part.segment().Seek(""); !terms.at_end(); terms.Next()) {
      const uint64_t of_term = Xxh3(terms.term(), seed);
      for (PostingsCursor cursor(terms.postings()); cursor.doc() != kNoDoc; cursor.Next()) {
        if (part.IsDead(cursor.doc())) continue;
        const uint64_t of_doc = of_docs[cursor.doc()];
        if (documents.is_ranked) cursor.ReadPositions(positions);
        sum += (documents.is_ranked ? hash(positions, of_doc) : of_doc) * of_term;
      }
      tick(1 + terms.postings().doc_count / 32);
    }
  }
  return sum;
}

}  // namespace nexus::text
