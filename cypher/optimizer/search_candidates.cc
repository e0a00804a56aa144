// Gives a vector or text search the few entities that can pass its WHERE, so that it scores those
// alone rather than wading through an index for them. They come from `node IN list`, from
// `node = other`, from a pattern that ties the node to a known one, or from a label with a
// selective predicate that a range index serves.
#include "cypher/optimizer/rewriting.h"
#include "cypher/planner/pattern_planner.h"

namespace nexus::cypher::optimizer {
namespace {

const Expr* NamedCandidates(Rewriting& rewriting, const Expr& predicate, Slot hit) {
  if (!predicate.is(Op::kIn) && !predicate.is(Op::kEqual)) return nullptr;
  for (size_t side = 0; side < (predicate.is(Op::kIn) ? 1 : 2); ++side) {
    const Expr* other = predicate.operands[1 - side];
    if (!predicate[side].IsVariable(hit) || Contains(other->uses, hit) ||
        IsVolatile(rewriting, *other)) {
      continue;
    }
    if (predicate.is(Op::kIn)) return other;
    return rewriting.exprs().Add({.form = Form::kList, .type = types::kList, .operands = {other}});
  }
  return nullptr;
}

// The label of the index that the search names, if that is known now and is the only one.
std::optional<NameRef> LabelSearched(Rewriting& rewriting, const CallProcedure& call) {
  const GraphView& view = rewriting.planning.statistics.view();
  const Datum& name = call.arguments[0]->constant;
  for (const IndexDefinition& index : view.schema()->indexes) {
    if (name.is(Kind::kString) && index.name == name.string() && index.kind == IndexKind::kVector &&
        index.target.entity == EntityKind::kNode) {
      return rewriting.planning.statistics.NameOf(LabelId{index.target.label_or_type});
    }
  }
  return std::nullopt;
}

// The hits that the match finds, if they are few among the nodes with the label.
const Expr* CollectIfFew(Rewriting& rewriting, Match match, Slot hit,
                         std::optional<NameRef> label) {
  // A search that meets fewer hits than this among the entities that it visits goes slowly.
  constexpr double kMaxShare = 0.02;
  const double cost = plan::PlanPattern(match, 1, std::nullopt, rewriting.planning).cost;
  if (cost > 3 * kMaxShare * rewriting.planning.statistics.CountNodes(label)) return nullptr;
  return rewriting.AddSubquery(Form::kCollect, {{{std::move(match)}}, {hit}});
}

const Expr* LinkedCandidates(Rewriting& rewriting, const CallProcedure& call,
                             const Expr& predicate) {
  const Slot hit = call.outputs[0];
  const Match* written = OnlyMatchOf(rewriting, predicate);
  if (written == nullptr || IsVolatile(rewriting, predicate) || !written->pattern.repeats.empty() ||
      !Contains(written->pattern.nodes, hit)) {
    return nullptr;
  }
  Match match{hit, written->pattern};
  std::erase_if(match.pattern.predicates, [&](const Expr* one) {
    return one->is(Form::kIsNode) ? (*one)[0].IsVariable(hit)
                                  : !one->is(Form::kDisjoint) && !CannotFail(rewriting, *one);
  });
  return CollectIfFew(rewriting, std::move(match), hit, LabelSearched(rewriting, call));
}

const Expr* IndexedCandidates(Rewriting& rewriting, const CallProcedure& call, Slot hit) {
  const std::optional<NameRef> label = LabelSearched(rewriting, call);
  if (!label) return nullptr;
  Match match{hit, {{hit}}};
  match.pattern.predicates.push_back(rewriting.exprs().Add({.form = Form::kHasLabel,
                                                            .type = types::kBoolean,
                                                            .index = *label,
                                                            .operands = {rewriting.Node(hit)}}));
  for (const Expr* predicate : call.filter) {
    if (CannotFail(rewriting, *predicate)) match.pattern.predicates.push_back(predicate);
  }
  return CollectIfFew(rewriting, std::move(match), hit, label);
}

}  // namespace

bool FindSearchCandidates(Rewriting& rewriting, const Site& site) {
  auto* call = site.If<CallProcedure>();
  if (call == nullptr || call->filter.empty() || call->candidates != nullptr) return false;
  const Slot hit = call->outputs[0];
  for (const Expr* predicate : call->filter) {
    if (call->candidates == nullptr) call->candidates = NamedCandidates(rewriting, *predicate, hit);
    if (call->candidates == nullptr)
      call->candidates = LinkedCandidates(rewriting, *call, *predicate);
  }
  if (call->candidates == nullptr) call->candidates = IndexedCandidates(rewriting, *call, hit);
  return call->candidates != nullptr;
}

}  // namespace nexus::cypher::optimizer
