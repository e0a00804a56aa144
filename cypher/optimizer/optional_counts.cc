// Replaces an OPTIONAL MATCH whose variables are only counted by a COUNT {}, which becomes the
// weight of each row. Several such matches then cost the sum of their rows, not the product.
#include "cypher/optimizer/row_counting.h"

namespace nexus::cypher::optimizer {

bool CountOptionalMatch(Rewriting& rewriting, const Site& site) {
  auto* match = site.If<Match>();
  if (match == nullptr || !match->optional) return false;
  const std::optional<RowCounting> counting = RowCounting::After(rewriting, site);
  if (!counting || Overlap(FilledBy(*match), counting->reads())) return false;
  if (counting->ignores_duplicates()) {
    site.clauses().erase(site.iterator());
    return true;
  }
  ExprArena& exprs = rewriting.exprs();
  const Expr* count = exprs.Variable(rewriting.planning.tables.AddSlot(), types::kInteger);
  const Expr* is_matched = exprs.Test(Op::kGreater, {count, rewriting.Integer(0)});
  counting->Weigh(rewriting, exprs.Case(is_matched, count, rewriting.Integer(1)), count);
  match->optional = false;
  match->paths.clear();
  const Expr* subquery = rewriting.AddSubquery(Form::kCount, {{std::move(*site.iterator())}});
  *site.iterator() = {Project{{{count->slot, subquery}}}};
  return true;
}

}  // namespace nexus::cypher::optimizer
