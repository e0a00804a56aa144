#include <absl/container/flat_hash_map.h>

#include "storage/index/trigram/builder.h"
#include "storage/index/trigram/search.h"
#include "storage/index/trigram/trigrams.h"

namespace nexus::trigram {
namespace {

using text::Doc;

// More of a long literal would narrow no further.
constexpr size_t kMaxWindows = 4;

// Codes that one stretch must have.
using Window = std::vector<Code>;

struct Sought {
  int place = 0;  // Among the literals.
  std::vector<Window> windows;
};

std::vector<Window> WindowsOf(std::string_view literal) {
  constexpr size_t kCodes = kWindowCharacters - 2;
  std::vector<Code> codes;
  ListCodes(literal, {}, codes);
  std::vector<Window> windows;
  for (size_t start = 0; start < codes.size() && windows.size() < kMaxWindows; start += kCodes) {
    const size_t end = std::min(codes.size(), start + kCodes);
    const auto taken = std::span(codes).first(end).last(std::min(end, kCodes));
    Window& window = windows.emplace_back(taken.begin(), taken.end());
    std::ranges::sort(window);
    window.erase(std::unique(window.begin(), window.end()), window.end());
  }
  return windows;
}

// The first document of each live entity that has them in one stretch, ascending.
std::vector<Doc> FindWindow(const text::Part& part, const Window& window, Tick tick) {
  std::vector<text::Postings> lists;
  for (const Code code : window) {
    const std::optional<text::Postings> list = part.segment().Find(Term(code).text());
    if (!list) return {};
    lists.push_back(*list);
  }
  std::ranges::sort(lists, {}, &text::Postings::doc_count);
  std::vector<Doc> docs;
  for (text::PostingsCursor cursor(lists.front()); cursor.doc() != text::kNoDoc; cursor.Next()) {
    if (!part.IsDead(cursor.doc())) docs.push_back(cursor.doc());
  }
  for (size_t i = 1; i < lists.size() && !docs.empty(); ++i) {
    tick(1 + docs.size() / 16);
    text::PostingsCursor cursor(lists[i]);
    std::erase_if(docs, [&](Doc doc) { return cursor.Advance(doc) != doc; });
  }
  const std::vector<uint64_t>& ids = part.documents().ids;
  docs.erase(std::unique(docs.begin(), docs.end(),
                         [&](Doc left, Doc right) { return ids[left] == ids[right]; }),
             docs.end());
  for (Doc& doc : docs) {
    while (doc > 0 && ids[doc - 1] == ids[doc]) --doc;
  }
  return docs;
}

std::vector<Doc> FindLiteral(const text::Part& part, const Sought& sought, Tick tick) {
  std::vector<Doc> docs = FindWindow(part, sought.windows.front(), tick);
  for (size_t i = 1; i < sought.windows.size() && !docs.empty(); ++i) {
    const std::vector<Doc> also = FindWindow(part, sought.windows[i], tick);
    std::erase_if(docs, [&](Doc doc) { return !std::ranges::binary_search(also, doc); });
  }
  return docs;
}

// The sets of literals that entities have, numbered as they come up, so that each is judged once.
class LiteralSets {
 public:
  static constexpr uint32_t kEmpty = 0;

  // `granted` count as being in all.
  LiteralSets(const Literals& literals, const std::vector<int>& granted)
      : literals_(literals), granted_(granted) {}

  // All calls for one literal must come together.
  uint32_t With(uint32_t set, int literal) {
    if (sets_[set].latest == kEmpty || sets_[sets_[set].latest].literal != literal) {
      sets_[set].latest = static_cast<uint32_t>(sets_.size());
      sets_.push_back({set, literal});
    }
    return sets_[set].latest;
  }

  bool Suffices(uint32_t set) {
    std::optional<bool>& verdict = sets_[set].suffices;
    if (!verdict) {
      std::vector<int> present = granted_;
      for (; set != kEmpty; set = sets_[set].rest) present.push_back(sets_[set].literal);
      verdict = literals_.Suffice(present);
    }
    return *verdict;
  }

 private:
  struct Set {
    uint32_t rest = kEmpty;
    int literal = 0;
    uint32_t latest = kEmpty;  // The last set that was made from this one.
    std::optional<bool> suffices;
  };

  const Literals& literals_;
  const std::vector<int>& granted_;
  std::vector<Set> sets_{1};
};

}  // namespace

std::optional<std::vector<uint64_t>> FindCandidates(const IndexView& view,
                                                    const IndexDefinition& index,
                                                    const Literals& literals, Tick tick) {
  view.NoteSearch(index);
  std::vector<int> too_short;
  std::vector<Sought> all_sought;
  for (int place = 0; const std::string& literal : literals.all()) {
    std::vector<Window> windows = WindowsOf(literal);
    windows.empty() ? too_short.push_back(place)
                    : all_sought.push_back({place, std::move(windows)});
    ++place;
  }
  if (literals.Suffice(too_short)) return std::nullopt;

  std::vector<uint64_t> ids;
  for (const text::Part& part : text::Flushed(view.state, index, MakeBuilder, tick).parts) {
    const text::Documents& documents = part.documents();
    LiteralSets sets(literals, too_short);
    absl::flat_hash_map<Doc, uint32_t> set_of;
    for (const Sought& sought : all_sought) {
      tick(1);
      for (const Doc doc : FindLiteral(part, sought, tick)) {
        uint32_t& set = set_of[doc];
        set = sets.With(set, sought.place);
      }
    }
    for (const auto& [doc, set] : set_of) {
      tick(1);
      if (sets.Suffices(set)) ids.push_back(documents.ids[doc]);
    }
  }
  std::ranges::sort(ids);
  std::erase_if(ids, [&](uint64_t id) { return !view.Shows(index, id); });
  return ids;
}

}  // namespace nexus::trigram
