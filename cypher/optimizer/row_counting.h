#pragma once

#include "cypher/optimizer/rewriting.h"

namespace nexus::cypher::optimizer {

// What a match's rows lead to, where that needs only some of their variables and how many rows
// there are: an aggregation, a DISTINCT, or the end of COUNT {} or EXISTS {}. A row with a weight
// can then stand for many. It is valid until clauses are added or removed.
class RowCounting {
 public:
  // For the match at that site.
  static std::optional<RowCounting> After(const Rewriting& rewriting, const Site& site);

  bool ignores_duplicates() const { return ignores_duplicates_; }
  bool ends_subquery() const { return aggregation_ == nullptr && branch_ != nullptr; }
  // The set of slots that are read, but for the match's own where they are only counted.
  const Slots& reads() const { return reads_; }

  // Multiplies each row's weight by `all`; or by `matched`, where a variable of the match is
  // counted.
  void Weigh(const Rewriting& rewriting, const Expr* all, const Expr* matched) const;

 private:
  bool IsOwnVariableCounted(const Aggregation::Call& call) const;
  bool TakeIn(const Rewriting& rewriting, Aggregation& aggregation);

  Slots own_;
  Slots reads_;
  bool ignores_duplicates_ = true;
  Aggregation* aggregation_ = nullptr;
  Branch* branch_ = nullptr;
};

// Either may be null, for 1.
const Expr* ProductOf(const Rewriting& rewriting, const Expr* one, const Expr* other);

}  // namespace nexus::cypher::optimizer
