// Gives a hop the types that a predicate requires of its relationship, so that only those are read:
// `r:A|B`, `type(r) = 'A'`, `type(r) IN ['A', 'B']` and `r:$('A')`.
#include <set>
#include "cypher/optimizer/rewriting.h"

namespace nexus::cypher::optimizer {
namespace {

// Adds the types that pass, and returns false unless the predicate tests nothing else.
bool AddTypesTested(const Rewriting& rewriting, const Expr& predicate, Slot relationship,
                    std::set<std::string>& types) {
  constexpr size_t kMaxTypes = 64;
  const auto add_value = [&](const Datum& value) {
    if (value.is(Kind::kString)) types.emplace(value.string());
    return value.is(Kind::kString) && types.size() <= kMaxTypes;
  };
  const auto add = [&](const Expr& name) {
    return name.is(Form::kConstant) && add_value(name.constant);
  };
  const auto is_its_type = [&](const Expr& side) {
    return side.IsCallOf("type") && side[0].IsVariable(relationship);
  };
  if (predicate.is(Op::kOr)) {
    return std::ranges::all_of(predicate.operands, [&](const Expr* one) {
      return AddTypesTested(rewriting, *one, relationship, types);
    });
  }
  if (predicate.is(Form::kHasLabel) && predicate[0].IsVariable(relationship)) {
    types.insert(rewriting.planning.tables.names[predicate.index].text);
    return true;
  }
  if (predicate.is(Form::kHasAllOf))
    return predicate[0].IsVariable(relationship) && add(predicate[1]);
  if (predicate.is(Op::kEqual)) {
    return is_its_type(predicate[0]) ? add(predicate[1])
                                     : is_its_type(predicate[1]) && add(predicate[0]);
  }
  if (!predicate.is(Op::kIn) || !is_its_type(predicate[0])) return false;
  const Expr& list = predicate[1];
  if (list.is(Form::kList))
    return std::ranges::all_of(list.operands, [&](const Expr* one) { return add(*one); });
  return list.constant.is(Kind::kList) && std::ranges::all_of(list.constant.list(), add_value);
}

}  // namespace

bool NarrowHopTypes(Rewriting& rewriting, const Site& site) {
  auto* match = site.If<Match>();
  if (match == nullptr || match->pattern.hops.size() > kMaxDistance) return false;
  for (Hop& hop : match->pattern.hops) {
    std::erase_if(match->pattern.predicates, [&](const Expr* predicate) {
      std::set<std::string> types;
      if (!hop.types.empty() || !AddTypesTested(rewriting, *predicate, hop.relationship, types))
        return false;
      for (const std::string& type : types)
        hop.types.push_back(rewriting.planning.statistics.NameOf(NameKind::kType, type));
      return !types.empty();
    });
  }
  return false;
}

}  // namespace nexus::cypher::optimizer
