// The patterns of MATCH and MERGE.
#include <list>
#include <map>

#include "cypher/binder/binder.h"

namespace nexus::cypher::bound {
namespace {

using namespace types;
using Syntax = syntax::Expr::Form;
using Shape = syntax::Element::Form;

constexpr Type kRelationships = Type::ListOf(kRelationship);

// Whether it is one type, or a choice of several.
bool IsPlainTypes(const syntax::Expr& labels) {
  return labels.is(Syntax::kLabel) ||
         (labels.is(Syntax::kOperation) && labels.operators[0] == Op::kOr &&
          std::ranges::all_of(labels.operands, [](auto& one) { return one.is(Syntax::kLabel); }));
}

bool MayOverlap(const std::vector<NameRef>& left, const std::vector<NameRef>& right) {
  return left.empty() || right.empty() || std::ranges::find_first_of(left, right) != left.end();
}

Error TypeConflict(const syntax::Name& name, Type type, std::string_view wanted) {
  return SyntaxError(name.offset, "VariableTypeConflict",
                     "The variable {} is {}, and cannot stand for {}.", Quoted(name.text),
                     TypeText(type), wanted);
}

}  // namespace

// A pattern, or one round of a repeated part, that is being bound. Its conditions wait until all
// the variables are known.
struct Binder::PatternDraft {
  struct Condition {
    const syntax::Element* element;
    const Expr* variable;
  };
  struct Relationships {
    const Expr* variable;
    std::vector<NameRef> types;
  };

  Slot first_slot = 0;
  bool is_round = false;
  Shortest shortest = Shortest::kNo;
  Pattern pattern;
  Variables variables;  // Of a round.
  std::vector<Condition> conditions;
  std::list<PatternDraft> rounds;  // For each repeat.
  std::vector<Relationships> relationships;
  std::vector<std::string_view> relationship_names;

  // The path so far, which ends in a node unless `open_end` is where the next node goes.
  Exprs path;
  const Expr* last_node = nullptr;
  Slot* open_end = nullptr;
};

Assignment Binder::NamePath(const syntax::Name& name, const Expr* path) {
  return {Declare(name, kPath)->slot, path};
}

Match Binder::BindMatch(std::span<const syntax::PathPattern> paths, const Written& filter) {
  PatternDraft draft{.first_slot = next_slot()};
  for (const syntax::PathPattern& path : paths) BindPath(path, draft);
  BindConditions(draft);
  Match match{draft.first_slot, std::move(draft.pattern)};
  Exprs conjuncts;
  if (!filter.is_absent()) AddConjuncts(BindPredicate(filter), conjuncts);
  for (const Expr* predicate : conjuncts) {
    if (!MoveIntoRepeat(*predicate, match)) match.pattern.predicates.push_back(predicate);
  }
  for (const syntax::PathPattern& path : paths) {
    if (path.variable.empty()) continue;
    match.paths.push_back(NamePath(path.variable, Find(path.variable.text)));
  }
  return match;
}

void Binder::BindPath(const syntax::PathPattern& path, PatternDraft& draft) {
  const auto& elements = path.elements;
  if (path.shortest != Shortest::kNo) {
    if (elements.size() != 3 || elements[1].form != Shape::kRelationship) {
      throw SyntaxError(elements[0].offset, "InvalidRelationshipPattern",
                        "A shortest path's pattern has one relationship, as in (a)-[*]-(b).");
    }
    if (elements[1].repetition && elements[1].repetition->min > 1) {
      throw SyntaxError(elements[1].offset, "InvalidRelationshipPattern",
                        "A shortest path's least length must be 0 or 1.");
    }
  }
  draft.shortest = path.shortest;
  draft.path.clear();
  draft.last_node = nullptr;
  BindElements(elements, draft);
  EndAtNode(draft);
  if (path.variable.empty()) return;
  if (Find(path.variable.text) != nullptr) throw AlreadyBound(path.variable);
  scope_->variables[path.variable.text] =
      exprs().Add({.form = Form::kPath, .type = kPath, .operands = draft.path});
}

void Binder::EndAtNode(PatternDraft& draft) {
  static const syntax::Element kAnyNode;
  if (draft.last_node == nullptr || draft.open_end != nullptr) BindNode(kAnyNode, draft);
}

void Binder::BindElements(std::span<const syntax::Element> elements, PatternDraft& draft) {
  for (const syntax::Element& element : elements) {
    if (element.form == Shape::kNode) {
      BindNode(element, draft);
    } else if (element.repetition || draft.shortest != Shortest::kNo) {
      BindRepeat(element, draft);
    } else if (element.form == Shape::kRelationship) {
      BindHop(element, draft);
    } else {
      BindElements(element.elements, draft);
      draft.conditions.push_back({&element, nullptr});
    }
  }
}

void Binder::BindNode(const syntax::Element& node, PatternDraft& draft) {
  const bool follows_node = draft.last_node != nullptr && draft.open_end == nullptr;
  const Expr* known = node.variable.empty() ? nullptr : Find(node.variable.text);
  if (known != nullptr && !known->type.MayBe(kNode)) {
    throw TypeConflict(node.variable, known->type, "a node");
  }
  if (known != nullptr && draft.is_round && known->slot < draft.first_slot) {
    throw AlreadyBound(node.variable);
  }
  const Expr* variable = follows_node ? draft.last_node : draft.is_round ? nullptr : known;
  if (variable == nullptr) variable = NewVariable(kNode, node.variable.text);
  if (known == nullptr && !node.variable.empty()) scope_->variables[node.variable.text] = variable;
  Exprs& predicates = draft.pattern.predicates;
  if (known != nullptr && known != variable) {
    predicates.push_back(exprs().Test(Op::kEqual, {variable, known}));
  }
  if (variable->slot < draft.first_slot) {
    predicates.push_back(exprs().Test(Form::kIsNode, {variable}, node.offset));
  }
  draft.pattern.nodes.push_back(variable->slot);
  draft.conditions.push_back({&node, variable});
  if (draft.last_node == nullptr) draft.path.push_back(variable);
  if (draft.open_end != nullptr) *std::exchange(draft.open_end, nullptr) = variable->slot;
  draft.last_node = variable;
}

// A variable that has a value already gets a stand-in, which must equal it.
const Expr* Binder::BindRelationshipVariable(const syntax::Name& name, Type type,
                                             PatternDraft& draft) {
  const Expr* known = name.empty() ? nullptr : Find(name.text);
  if (known != nullptr && !known->type.MayBe(type)) {
    throw TypeConflict(name, known->type, type.Is(kList) ? "relationships" : "a relationship");
  }
  if (known != nullptr && std::ranges::count(draft.relationship_names, name.text) > 0) {
    throw SyntaxError(name.offset, "RelationshipUniquenessViolation",
                      "One pattern cannot use the relationship {} twice.", Quoted(name.text));
  }
  if (!name.empty()) draft.relationship_names.push_back(name.text);
  if (known == nullptr) return Declare(name, type);
  if (draft.is_round) throw AlreadyBound(name);
  const Expr* stand_in = NewVariable(type);
  draft.pattern.predicates.push_back(exprs().Test(Op::kEqual, {stand_in, known}));
  return stand_in;
}

void Binder::BindHop(const syntax::Element& relationship, PatternDraft& draft) {
  const Expr* variable = BindRelationshipVariable(relationship.variable, kRelationship, draft);
  Hop& hop = draft.pattern.hops.emplace_back(
      Hop{draft.last_node->slot, variable->slot, kNoSlot, relationship.direction});
  if (const Written& labels = relationship.labels; IsPlainTypes(labels)) {
    for (const Written& type :
         labels.is(Syntax::kLabel) ? std::span(&labels, 1) : labels.operands) {
      const NameRef name = ReadName(NameKind::kType, type.names[0]);
      if (std::ranges::count(hop.types, name) == 0) hop.types.push_back(name);
    }
  }
  draft.conditions.push_back({&relationship, variable});
  draft.relationships.push_back({variable, hop.types});
  draft.path.push_back(variable);
  draft.open_end = &hop.to;
}

void Binder::BindRepeat(const syntax::Element& element, PatternDraft& draft) {
  const bool is_group = element.form == Shape::kGroup;
  if (draft.is_round) {
    throw SyntaxError(element.offset, "InvalidRelationshipPattern",
                      "A repeated part of a pattern cannot hold another.");
  }
  EndAtNode(draft);
  const Expr* list =
      BindRelationshipVariable(is_group ? syntax::Name() : element.variable, kRelationships, draft);
  PatternDraft& round = draft.rounds.emplace_back();
  round.first_slot = next_slot();
  round.is_round = true;
  {
    InnerScope scope(*this, is_group ? scope_ : nullptr);
    if (is_group) {
      BindElements(element.elements, round);
      round.conditions.push_back({&element, nullptr});
    } else {
      EndAtNode(round);
      BindHop(element, round);
    }
    EndAtNode(round);
    round.variables = std::move(scope.variables);
  }
  if (round.pattern.hops.empty()) {
    throw SyntaxError(element.offset, "InvalidRelationshipPattern",
                      "A repeated part of a pattern needs a relationship.");
  }
  Repeat& repeat = draft.pattern.repeats.emplace_back(
      Repeat{.from = draft.last_node->slot,
             .relationships = list->slot,
             .hops = round.pattern.hops,
             .times = element.repetition.value_or(syntax::Repetition{1, 1}),
             .shortest = draft.shortest,
             .offset = element.offset});
  if (is_group) {
    for (const auto& [name, one] : std::map(round.variables.begin(), round.variables.end())) {
      repeat.groups.push_back({one->slot, Declare({name}, Type::ListOf(one->type))->slot});
    }
  }
  if (draft.shortest == Shortest::kNo) {
    draft.relationships.push_back(
        {list, repeat.hops.size() == 1 ? repeat.hops[0].types : std::vector<NameRef>()});
  }
  draft.path.push_back(list);
  draft.open_end = &repeat.to;
}

void Binder::BindConditions(const syntax::Element& element, const Expr* variable,
                            Exprs& predicates) {
  const Written& properties = element.properties;
  if (!element.labels.is_absent() &&
      (element.form == Shape::kNode || !IsPlainTypes(element.labels))) {
    const Expr* typed = element.form == Shape::kNode && !variable->type.Is(kNode)
                            ? exprs().Variable(variable->slot, kNode)
                            : variable;
    AddConjuncts(BindLabels(typed, element.labels), predicates);
  }
  if (properties.is(Syntax::kParameter)) {
    throw SyntaxError(properties.offset, "InvalidParameterUse",
                      "A pattern to match cannot take its properties from one parameter. Write "
                      "them out, as in {{id: $map.id}}.");
  }
  for (size_t i = 0; i < properties.operands.size(); ++i) {
    predicates.push_back(exprs().Test(
        Op::kEqual, {BindProperty(variable, properties.names[i]), BindExpr(properties.operands[i])},
        properties.names[i].offset));
  }
  if (!element.filter.is_absent()) AddConjuncts(BindPredicate(element.filter), predicates);
}

void Binder::BindConditions(PatternDraft& draft) {
  for (const auto& [element, variable] : draft.conditions) {
    BindConditions(*element, variable, draft.pattern.predicates);
  }
  auto repeat = draft.pattern.repeats.begin();
  for (PatternDraft& round : draft.rounds) {
    InnerScope scope(*this);
    scope.variables = std::move(round.variables);
    BindConditions(round);
    (repeat++)->predicates = std::move(round.pattern.predicates);
  }
  if (!draft.is_round) AddDisjointness(draft);
  MakeSet(draft.pattern.nodes);
}

void Binder::AddDisjointness(PatternDraft& draft) {
  const auto& all = draft.relationships;
  for (size_t later = 1; later < all.size(); ++later) {
    for (size_t earlier = 0; earlier < later; ++earlier) {
      Tick();
      if (!MayOverlap(all[earlier].types, all[later].types)) continue;
      draft.pattern.predicates.push_back(
          exprs().Test(Form::kDisjoint, {all[earlier].variable, all[later].variable}));
    }
  }
}

// all() and none() over the nodes or relationships of a repeat can be tested at each step of the
// search.
bool Binder::MoveIntoRepeat(const Expr& predicate, Match& match) {
  if ((!predicate.is(Form::kAll) && !predicate.is(Form::kNone)) || predicate.is_volatile) {
    return false;
  }
  const Expr* list = &predicate[0];
  const bool on_nodes = list->IsCallOf("nodes");
  if (on_nodes || list->IsCallOf("relationships")) {
    const Expr& path = (*list)[0];
    if (!path.is(Form::kPath) || path.operands.size() != 2) return false;
    list = &path[1];
  }
  const auto repeat = std::ranges::find_if(match.pattern.repeats, [&](const Repeat& candidate) {
    return list->IsVariable(candidate.relationships) && candidate.hops.size() == 1;
  });
  if (repeat == match.pattern.repeats.end()) return false;
  for (const Slot slot : predicate[1].uses) {
    if (slot >= match.first_slot && slot != predicate.slot) return false;
  }
  const Expr* test = &predicate[1];
  if (predicate.is(Form::kNone)) test = exprs().Test(Op::kNot, {test}, test->offset);
  const auto test_of = [&](Slot slot) {
    return exprs().Let(predicate.slot, exprs().Variable(slot, kEntity), test);
  };
  const Hop& hop = repeat->hops[0];
  repeat->predicates.push_back(test_of(on_nodes ? hop.to : hop.relationship));
  if (on_nodes) match.pattern.predicates.push_back(test_of(repeat->from));
  return true;
}

}  // namespace nexus::cypher::bound
