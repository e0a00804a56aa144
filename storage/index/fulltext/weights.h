// A query with the statistics of one version of its index. Only live documents count, so a score
// does not depend on how the index came to be.
#pragma once

#include "storage/index/fulltext/query.h"
#include "storage/index/text/version.h"

namespace nexus::fulltext {

// BM25 as Lucene has it: weight * frequency / (frequency + k1 * (1 - b + b * length / average)).
class Bm25 {
 public:
  Bm25() = default;
  Bm25(double weight, double average_length)
      : weight_(weight), per_length_(kK1 * kB / average_length) {}

  // No score reaches it.
  double weight() const { return weight_; }
  double Score(double frequency, uint32_t length) const {
    return weight_ * frequency / (frequency + kK1 * (1 - kB) + per_length_ * length);
  }
  double Bound(const text::Impact& impact) const {
    double bound = 0;
    for (uint32_t i = 0; i < impact.shortest.size(); ++i) {
      if (impact.shortest[i] == 0) continue;
      const uint32_t frequency = i + 1 < impact.shortest.size() ? i + 1 : impact.max_frequency;
      bound = std::max(bound, Score(frequency, impact.shortest[i]));
    }
    return bound;
  }

 private:
  static constexpr double kK1 = 1.2;
  static constexpr double kB = 0.75;

  double weight_ = 0;
  double per_length_ = 0;
};

// No kFuzzy is left in it, and no clause of optional clauses that could stand in its place.
struct Weighted {
  Query::Kind kind{};
  Query::Need need{};
  const Query* query = nullptr;  // For a phrase or a range.
  size_t field = 0;
  Bm25 bm25;  // Its weight is the whole score of a range.
  // For each word, its list in each part.
  absl::InlinedVector<text::Postings, 2> lists;
  std::vector<Weighted> clauses;
};

// Of the kind kClauses. It points into both arguments.
Weighted Weigh(const Query& query, const text::Version& version, Tick tick);

}  // namespace nexus::fulltext
