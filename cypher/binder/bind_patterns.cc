#include "cypher/binder/bind_patterns.h"

#include <list>
#include <map>

#include "cypher/binder/bind_expressions.h"
#include "cypher/binder/bind_projection.h"
#include "cypher/binder/bind_search.h"
#include "cypher/binder/bind_subqueries.h"
#include "cypher/binder/errors.h"
#include "cypher/logical/patterns.h"

namespace nexus::cypher::bound {
namespace {

using namespace types;
using Form = Expr::Form;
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

// A pattern, or one round of a repeated part, that is being bound. Its conditions wait until all
// the variables are known.
struct PatternBuilder {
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
  std::list<PatternBuilder> rounds;  // For each repeat.
  std::vector<Relationships> relationships;
  std::vector<std::string_view> relationship_names;
  std::vector<const syntax::Name*> path_names;

  // The path so far, which ends in a node unless `open_end` is where the next node goes.
  Exprs path;
  const Expr* last_node = nullptr;
  Slot* open_end = nullptr;
};

void BindNode(BindContext& context, const syntax::Element& node, PatternBuilder& builder) {
  const bool follows_node = builder.last_node != nullptr && builder.open_end == nullptr;
  const Expr* known = node.variable.empty() ? nullptr : context.scopes.Find(node.variable.text);
  if (known != nullptr && !known->type.MayBe(kNode)) {
    throw TypeConflict(node.variable, known->type, "a node");
  }
  if (known != nullptr && builder.is_round && known->slot < builder.first_slot) {
    throw AlreadyBound(node.variable);
  }
  const Expr* variable = follows_node ? builder.last_node : builder.is_round ? nullptr : known;
  if (variable == nullptr) variable = context.symbols.NewVariable(kNode, node.variable.text);
  if (known == nullptr && !node.variable.empty())
    context.scopes.current().variables[node.variable.text] = variable;
  Exprs& predicates = builder.pattern.predicates;
  if (known != nullptr && known != variable) {
    predicates.push_back(context.exprs.Test(Op::kEqual, {variable, known}));
  }
  if (variable->slot < builder.first_slot) {
    predicates.push_back(context.exprs.Test(Form::kIsNode, {variable}, node.offset));
  }
  builder.pattern.nodes.push_back(variable->slot);
  builder.conditions.push_back({&node, variable});
  if (builder.last_node == nullptr) builder.path.push_back(variable);
  if (builder.open_end != nullptr) *std::exchange(builder.open_end, nullptr) = variable->slot;
  builder.last_node = variable;
}

void EndAtNode(BindContext& context, PatternBuilder& builder) {
  static const syntax::Element kAnyNode;
  if (builder.last_node == nullptr || builder.open_end != nullptr)
    BindNode(context, kAnyNode, builder);
}

// A variable that has a value already gets a stand-in, which must equal it.
const Expr* BindRelationshipVariable(BindContext& context, const syntax::Name& name, Type type,
                                     PatternBuilder& builder) {
  const Expr* known = name.empty() ? nullptr : context.scopes.Find(name.text);
  if (known != nullptr && !known->type.MayBe(type)) {
    throw TypeConflict(name, known->type, type.Is(kList) ? "relationships" : "a relationship");
  }
  if (known != nullptr && std::ranges::count(builder.relationship_names, name.text) > 0) {
    throw SyntaxError(name.offset, "RelationshipUniquenessViolation",
                      "One pattern cannot use the relationship {} twice.", Quoted(name.text));
  }
  if (!name.empty()) builder.relationship_names.push_back(name.text);
  if (known == nullptr) return context.scopes.Declare(name, type);
  if (builder.is_round) throw AlreadyBound(name);
  const Expr* stand_in = context.symbols.NewVariable(type);
  builder.pattern.predicates.push_back(context.exprs.Test(Op::kEqual, {stand_in, known}));
  return stand_in;
}

void BindHop(BindContext& context, const syntax::Element& relationship, PatternBuilder& builder) {
  const Expr* variable =
      BindRelationshipVariable(context, relationship.variable, kRelationship, builder);
  Hop& hop = builder.pattern.hops.emplace_back(
      Hop{builder.last_node->slot, variable->slot, kNoSlot, relationship.direction});
  if (const syntax::Expr& labels = relationship.labels; IsPlainTypes(labels)) {
    for (const syntax::Expr& type :
         labels.is(Syntax::kLabel) ? std::span(&labels, 1) : labels.operands) {
      const NameRef name = context.symbols.ReadName(NameKind::kType, type.names[0]);
      if (std::ranges::count(hop.types, name) == 0) hop.types.push_back(name);
    }
  }
  builder.conditions.push_back({&relationship, variable});
  builder.relationships.push_back({variable, hop.types});
  builder.path.push_back(variable);
  builder.open_end = &hop.to;
}

// Until the pattern is bound, the name stands for the path's expression.
void NotePathName(BindContext& context, const syntax::Name& name, Exprs parts,
                  PatternBuilder& builder) {
  if (context.scopes.Find(name.text) != nullptr) throw AlreadyBound(name);
  context.scopes.current().variables[name.text] =
      context.exprs.Add({.form = Form::kPath, .type = kPath, .operands = std::move(parts)});
  builder.path_names.push_back(&name);
}

void BindElements(BindContext& context, std::span<const syntax::Element> elements,
                  PatternBuilder& builder);

// A part in parentheses that is not repeated.
void BindGroup(BindContext& context, const syntax::Element& group, PatternBuilder& builder) {
  const bool is_named = !group.variable.empty();
  std::span<const syntax::Element> elements = group.elements;
  if (is_named && elements[0].form == Shape::kNode) {
    BindNode(context, elements[0], builder);
    elements = elements.subspan(1);
  }
  if (is_named) EndAtNode(context, builder);
  Exprs parts = {builder.last_node};
  const auto earlier = std::ssize(builder.path);
  BindElements(context, elements, builder);
  builder.conditions.push_back({&group, nullptr});
  if (!is_named) return;
  parts.insert(parts.end(), builder.path.begin() + earlier, builder.path.end());
  NotePathName(context, group.variable, std::move(parts), builder);
}

void BindRepeat(BindContext& context, const syntax::Element& element, PatternBuilder& builder) {
  const bool is_group = element.form == Shape::kGroup;
  if (builder.is_round) {
    throw SyntaxError(element.offset, "InvalidRelationshipPattern",
                      "A repeated part of a pattern cannot hold another.");
  }
  EndAtNode(context, builder);
  const Expr* list = BindRelationshipVariable(context, is_group ? syntax::Name() : element.variable,
                                              kRelationships, builder);
  PatternBuilder& round = builder.rounds.emplace_back();
  round.first_slot = context.symbols.next_slot();
  round.is_round = true;
  {
    InnerScope scope(context.scopes, is_group ? &context.scopes.current() : nullptr);
    if (is_group) {
      BindElements(context, element.elements, round);
      round.conditions.push_back({&element, nullptr});
    } else {
      EndAtNode(context, round);
      BindHop(context, element, round);
    }
    EndAtNode(context, round);
    round.variables = std::move(scope.variables);
  }
  if (round.pattern.hops.empty()) {
    throw SyntaxError(element.offset, "InvalidRelationshipPattern",
                      "A repeated part of a pattern needs a relationship.");
  }
  Repeat& repeat = builder.pattern.repeats.emplace_back(
      Repeat{.from = builder.last_node->slot,
             .relationships = list->slot,
             .hops = round.pattern.hops,
             .times = element.repetition.value_or(syntax::Repetition{1, 1}),
             .shortest = builder.shortest,
             .offset = element.offset});
  if (is_group) {
    for (const auto& [name, one] : std::map(round.variables.begin(), round.variables.end())) {
      repeat.groups.push_back(
          {one->slot, context.scopes.Declare({name}, Type::ListOf(one->type))->slot});
    }
  }
  if (builder.shortest == Shortest::kNo) {
    builder.relationships.push_back(
        {list, repeat.hops.size() == 1 ? repeat.hops[0].types : std::vector<NameRef>()});
  }
  builder.path.push_back(list);
  builder.open_end = &repeat.to;
}

void BindElements(BindContext& context, std::span<const syntax::Element> elements,
                  PatternBuilder& builder) {
  for (const syntax::Element& element : elements) {
    const bool names_path = element.form == Shape::kGroup && !element.variable.empty();
    if (names_path && (element.repetition || builder.is_round)) {
      throw SyntaxError(element.variable.offset, "InvalidRelationshipPattern",
                        "A repeated part of a pattern cannot have a path variable.");
    }
    if (element.form == Shape::kNode) {
      BindNode(context, element, builder);
    } else if (element.repetition || builder.shortest != Shortest::kNo) {
      BindRepeat(context, element, builder);
    } else if (element.form == Shape::kRelationship) {
      BindHop(context, element, builder);
    } else {
      BindGroup(context, element, builder);
    }
  }
}

void BindPath(BindContext& context, const syntax::PathPattern& path, PatternBuilder& builder) {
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
  builder.shortest = path.shortest;
  builder.path.clear();
  builder.last_node = nullptr;
  BindElements(context, elements, builder);
  EndAtNode(context, builder);
  if (!path.variable.empty()) NotePathName(context, path.variable, builder.path, builder);
}

void BindConditions(BindContext& context, const syntax::Element& element, const Expr* variable,
                    Exprs& predicates) {
  const syntax::Expr& properties = element.properties;
  if (!element.labels.is_absent() &&
      (element.form == Shape::kNode || !IsPlainTypes(element.labels))) {
    const Expr* typed = element.form == Shape::kNode && !variable->type.Is(kNode)
                            ? context.exprs.Variable(variable->slot, kNode)
                            : variable;
    AddConjuncts(BindLabels(context, typed, element.labels), predicates);
  }
  if (properties.is(Syntax::kParameter)) {
    throw SyntaxError(properties.offset, "InvalidParameterUse",
                      "A pattern to match cannot take its properties from one parameter. Write "
                      "them out, as in {{id: $map.id}}.");
  }
  for (size_t i = 0; i < properties.operands.size(); ++i) {
    predicates.push_back(context.exprs.Test(Op::kEqual,
                                            {BindProperty(context, variable, properties.names[i]),
                                             BindExpr(context, properties.operands[i])},
                                            properties.names[i].offset));
  }
  if (!element.filter.is_absent()) AddConjuncts(BindPredicate(context, element.filter), predicates);
}

void AddRelationshipUniqueness(BindContext& context, PatternBuilder& builder) {
  const auto& all = builder.relationships;
  for (size_t later = 1; later < all.size(); ++later) {
    for (size_t earlier = 0; earlier < later; ++earlier) {
      context.symbols.Tick();
      if (!MayOverlap(all[earlier].types, all[later].types)) continue;
      builder.pattern.predicates.push_back(
          context.exprs.Test(Form::kDisjoint, {all[earlier].variable, all[later].variable}));
    }
  }
}

void BindConditions(BindContext& context, PatternBuilder& builder) {
  for (const auto& [element, variable] : builder.conditions) {
    BindConditions(context, *element, variable, builder.pattern.predicates);
  }
  auto repeat = builder.pattern.repeats.begin();
  for (PatternBuilder& round : builder.rounds) {
    InnerScope scope(context.scopes);
    scope.variables = std::move(round.variables);
    BindConditions(context, round);
    (repeat++)->predicates = std::move(round.pattern.predicates);
  }
  if (!builder.is_round) AddRelationshipUniqueness(context, builder);
  MakeSet(builder.pattern.nodes);
}

// all() and none() over the nodes or relationships of a repeat can be tested at each step of the
// search.
bool PushIntoRepeat(BindContext& context, const Expr& predicate, Match& match) {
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
  if (predicate.is(Form::kNone)) test = context.exprs.Test(Op::kNot, {test}, test->offset);
  const auto test_of = [&](Slot slot) {
    return context.exprs.Let(predicate.slot, context.exprs.Variable(slot, kEntity), test);
  };
  const Hop& hop = repeat->hops[0];
  repeat->predicates.push_back(test_of(on_nodes ? hop.to : hop.relationship));
  if (on_nodes) match.pattern.predicates.push_back(test_of(repeat->from));
  return true;
}

void NamePaths(BindContext& context, const PatternBuilder& builder, Match& match) {
  for (const syntax::Name* name : builder.path_names)
    match.paths.push_back(NamePath(context, *name, context.scopes.Find(name->text)));
}

// The WHERE applies to the paths that have been selected.
void AddSelection(BindContext& context, const syntax::Match& written, Clauses& out) {
  const syntax::PathPattern& path = written.paths[0];
  const syntax::PathSelector& selector = path.selector.value();
  const Expr* count = BindCount(context, selector.count, "A path selector");
  PatternBuilder builder{.first_slot = context.symbols.next_slot()};
  BindPath(context, path, builder);
  BindConditions(context, builder);
  SelectPaths selection{Match{builder.first_slot, std::move(builder.pattern)},
                        builder.path[0]->slot,
                        {},
                        count != nullptr ? count : context.exprs.Constant(Datum::Integer(1)),
                        selector.groups};
  for (const Expr* part : std::span(builder.path).subspan(1)) selection.parts.push_back(part->slot);
  Exprs& before = selection.match.pattern.predicates;
  // The search itself uses no relationship twice.
  std::erase_if(before, [](const Expr* predicate) { return predicate->is(Form::kDisjoint); });
  NamePaths(context, builder, selection.match);
  Filter after;
  if (!written.filter.is_absent())
    AddConjuncts(BindPredicate(context, written.filter), after.predicates);
  // Paths are selected for each two ends, so a test of the ends alone can as well come first.
  std::erase_if(after.predicates, [&](const Expr* predicate) {
    const auto is_inner = [&](Slot slot) {
      return slot >= builder.first_slot && slot != selection.start &&
             slot != builder.last_node->slot;
    };
    if (predicate->is_volatile || std::ranges::any_of(predicate->uses, is_inner)) return false;
    before.push_back(predicate);
    return true;
  });
  out.push_back({std::move(selection)});
  if (!after.predicates.empty()) out.push_back({std::move(after)});
}

bool HasSelector(const syntax::Match& match) {
  return std::ranges::any_of(match.paths,
                             [](const auto& path) { return path.selector.has_value(); });
}

void AddClausesOf(BindContext& context, const syntax::Match& match, Clauses& out) {
  if (match.search) AddSearch(context, match, out);
  if (!HasSelector(match)) return out.push_back({BindMatch(context, match.paths, match.filter)});
  if (match.paths.size() == 1) return AddSelection(context, match, out);
  throw SyntaxError(match.paths[1].elements[0].offset, "InvalidRelationshipPattern",
                    "A pattern with a path selector needs a MATCH of its own.");
}

}  // namespace

Match BindMatch(BindContext& context, std::span<const syntax::PathPattern> paths,
                const syntax::Expr& filter) {
  PatternBuilder builder{.first_slot = context.symbols.next_slot()};
  for (const syntax::PathPattern& path : paths) BindPath(context, path, builder);
  BindConditions(context, builder);
  Match match{builder.first_slot, std::move(builder.pattern)};
  Exprs conjuncts;
  if (!filter.is_absent()) AddConjuncts(BindPredicate(context, filter), conjuncts);
  for (const Expr* predicate : conjuncts) {
    if (!PushIntoRepeat(context, *predicate, match)) match.pattern.predicates.push_back(predicate);
  }
  NamePaths(context, builder, match);
  return match;
}

void AddMatch(BindContext& context, const syntax::Match& match, Clauses& out) {
  if (match.search || HasSelector(match)) {
    const auto add = [&](Clauses& clauses) { AddClausesOf(context, match, clauses); };
    return match.optional ? out.push_back({BindOptionally(context, add)}) : add(out);
  }
  Match bound = BindMatch(context, match.paths, match.filter);
  bound.optional = match.optional;
  Match* previous = out.empty() ? nullptr : std::get_if<Match>(&out.back().body);
  if (previous == nullptr || !TryToJoin(*previous, bound)) out.push_back({std::move(bound)});
}

Assignment NamePath(BindContext& context, const syntax::Name& name, const Expr* path) {
  return {context.scopes.Declare(name, kPath)->slot, path};
}

}  // namespace nexus::cypher::bound
