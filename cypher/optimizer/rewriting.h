// What the rewrite rules share. Each rule has a file, and a line in the table in optimizer.cc.
#pragma once

#include "cypher/logical/patterns.h"
#include "cypher/planner/planning.h"

namespace nexus::cypher::optimizer {

using namespace logical;
// These hide the engine's types of the same names.
using logical::Query;
using logical::Statement;
using logical::Subquery;
using Form = Expr::Form;
using Clauses = std::vector<Clause>;

// A rule looks no further than this many clauses, so that a long script takes linear time.
inline constexpr size_t kMaxDistance = 24;

struct Rewriting {
  ExprArena& exprs() const { return planning.tables.exprs; }
  const Expr* Integer(int64_t value) const { return exprs().Constant(Datum::Integer(value)); }
  const Expr* Node(Slot slot) const { return exprs().Variable(slot, types::kNode); }
  // Adds a subquery to the statement, and returns the expression that runs it.
  const Expr* AddSubquery(Form form, Branch branch, Slots imports, Type type) const;
  // Likewise for a branch of only Match, Filter, Project and Unwind, whose imports it works out.
  const Expr* AddSubquery(Form form, Branch branch) const;

  Statement& statement;
  plan::Planning& planning;
  // Whether a deletion may come before the clause in hand. Then even reading a property may fail.
  bool deletes = false;
};

// One clause of a branch.
struct Site {
  Clauses& clauses() const { return branch.clauses; }
  // That many clauses further on; null if there is none, or it is of another kind.
  template <typename Body>
  Body* If(size_t distance = 0) const {
    return position + distance < clauses().size() ? clauses()[position + distance].If<Body>()
                                                  : nullptr;
  }
  Clauses::iterator iterator(size_t distance = 0) const {
    return clauses().begin() + static_cast<ptrdiff_t>(position + distance);
  }

  Branch& branch;
  size_t position = 0;
  Use use = Use::kRows;  // Of the branch's rows.
};

// Adds the slots that a Match, Filter, Project or Unwind reads. Returns false for another clause,
// or one whose result may differ each time.
bool AddReads(const Rewriting& rewriting, const Clause& clause, Slots& reads);

// The MATCH of an EXISTS that has no other clause, and is not optional; or else null.
const Match* OnlyMatchOf(const Rewriting& rewriting, const Expr& expr);
// Whether it may give another value each time, as with rand(), also within a subquery.
bool IsVolatile(const Rewriting& rewriting, const Expr& expr);

// Whether no row can make it raise an error, so that it may be computed for more rows than it was.
bool CannotFail(const Rewriting& rewriting, const Expr& expr);

void NoteListLengths(Rewriting& rewriting, const Clauses& clauses);

// Each rule returns whether it changed the plan at that site.
bool CallToCount(Rewriting& rewriting, const Site& site);
bool PushFilter(Rewriting& rewriting, const Site& site);
bool JoinMatches(Rewriting& rewriting, const Site& site);
bool NarrowHopTypes(Rewriting& rewriting, const Site& site);
bool FindSearchCandidates(Rewriting& rewriting, const Site& site);
bool MakeSemiJoins(Rewriting& rewriting, const Site& site);
bool DropImpliedUniqueness(Rewriting& rewriting, const Site& site);
bool ReadExtremesFromIndex(Rewriting& rewriting, const Site& site);
bool KeepLeastLengths(Rewriting& rewriting, const Site& site);
bool CountOptionalMatch(Rewriting& rewriting, const Site& site);
bool CountIndependentPart(Rewriting& rewriting, const Site& site);
bool Factorize(Rewriting& rewriting, const Site& site);
bool DropImpliedDistinct(Rewriting& rewriting, const Site& site);
bool SplitDistinctAggregates(Rewriting& rewriting, const Site& site);
bool DeferWrites(Rewriting& rewriting, const Site& site);

// Each of these gives an expression with the same value, or null if it has none to give.
const Expr* SimplerSubquery(Rewriting& rewriting, const Expr& expr);
const Expr* SimplerPredicate(Rewriting& rewriting, const Expr& expr);
const Expr* AnyAsIn(Rewriting& rewriting, const Expr& expr);

}  // namespace nexus::cypher::optimizer
