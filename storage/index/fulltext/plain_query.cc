#include <absl/container/flat_hash_map.h>

#include "base/error.h"
#include "storage/index/fulltext/query.h"

namespace nexus::fulltext {
namespace {

// Each takes about a kilobyte during a search.
constexpr size_t kMaxTerms = 65536;

}  // namespace

Query PlainQuery(std::string_view text, Query::Need need, size_t field_count, Analyzer& analyzer) {
  Query query;
  absl::flat_hash_map<std::string, size_t> places;
  analyzer.Analyze(text, 0, [&](std::string_view term, uint32_t) {
    const auto [place, is_new] = places.try_emplace(std::string(term), places.size());
    if (!is_new) return void(++query.clauses[place->second].boost);
    if (places.size() * field_count > kMaxTerms) {
      throw Error(ErrorCode::kLimitExceeded,
                  "A search of this index takes at most {} distinct words.",
                  kMaxTerms / field_count);
    }
    Query& word = query.clauses.emplace_back(Query{.need = need});
    for (size_t field = 0; field < field_count; ++field) {
      word.clauses.push_back({.kind = Query::Kind::kTerm, .words = {{TermIn(field, term)}}});
    }
  });
  return query;
}

}  // namespace nexus::fulltext
