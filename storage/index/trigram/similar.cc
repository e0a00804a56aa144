// The postings bound each entity's score. The likeliest are then read and compared exactly, until
// no bound is high enough.
#include "storage/index/trigram/builder.h"
#include "storage/index/trigram/search.h"
#include "storage/index/trigram/trigrams.h"

namespace nexus::trigram {
namespace {

using text::Doc;

void ListDistinct(std::string_view text, std::vector<Trigram>& out) {
  ListTrigrams(text, {true, true}, out);
  std::ranges::sort(out);
  out.erase(std::unique(out.begin(), out.end()), out.end());
}

double Score(size_t shared, size_t one, size_t other) {
  return static_cast<double>(shared) / static_cast<double>(one + other - shared);
}

void AddBounds(const text::Part& part, std::span<const Trigram> sought, double min_score,
               std::vector<Hit>& bounds, Tick tick) {
  const text::Documents& documents = part.documents();
  std::vector<uint32_t> counts(documents.size());
  for (const Trigram trigram : sought) {
    const std::optional<text::Postings> list = part.segment().Find(Term(CodeOf(trigram)).text());
    tick(1 + (list ? list->doc_count / 32 : 0));
    if (!list) continue;
    for (text::PostingsCursor cursor(*list); cursor.doc() != text::kNoDoc; cursor.Next()) {
      ++counts[cursor.doc()];
    }
  }
  for (Doc doc = 0; doc < documents.size();) {
    const Doc first = doc;
    size_t shared = 0;
    size_t length = 0;
    for (; doc < documents.size() && documents.ids[doc] == documents.ids[first]; ++doc) {
      shared = std::min(shared + counts[doc], sought.size());
      length = std::max<size_t>(length, documents.lengths[doc]);
    }
    if (shared == 0 || part.IsDead(first)) continue;
    const double bound = Score(shared, sought.size(), std::max(length, shared));
    if (bound >= min_score) bounds.push_back({documents.ids[first], bound});
  }
}

}  // namespace

std::vector<Hit> FindSimilar(const IndexView& view, const IndexDefinition& index,
                             const SimilarSearch& search, Tick tick) {
  view.NoteSearch(index);
  const IndexedState& state = view.state;
  std::vector<Trigram> sought;
  ListDistinct(search.text, sought);
  std::vector<Hit> bounds;
  for (const text::Part& part : text::Flushed(state, index, MakeBuilder, tick).parts) {
    AddBounds(part, sought, search.min_score, bounds, tick);
  }
  const auto is_worse = [](const Hit& one, const Hit& other) { return IsBetter(other, one); };
  std::ranges::make_heap(bounds, is_worse);
  BestHits best(search.k);
  std::vector<Trigram> own;
  for (; !bounds.empty() && best.Wants(bounds.front()); bounds.pop_back()) {
    std::ranges::pop_heap(bounds, is_worse);
    const uint64_t id = bounds.back().id;
    const StoredEntity entity(state.pages, index.target.entity, id);
    ListDistinct(ReadText(entity, index.target.keys.front()).value_or(""), own);
    tick(4 + own.size() / 4);
    const size_t shared = std::ranges::count_if(
        own, [&](Trigram trigram) { return std::ranges::binary_search(sought, trigram); });
    const Hit hit{id, Score(shared, sought.size(), own.size())};
    if (shared == 0 || hit.score < search.min_score || !best.Wants(hit)) continue;
    if (view.Shows(index, id) && (!search.accepts || search.accepts(id))) best.Add(hit);
  }
  return std::move(best).Take();
}

}  // namespace nexus::trigram
