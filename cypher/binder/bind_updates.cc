#include "cypher/binder/bind_updates.h"

#include "cypher/binder/bind_expressions.h"
#include "cypher/binder/bind_patterns.h"
#include "cypher/binder/errors.h"

namespace nexus::cypher::bound {
namespace {

using namespace types;
using Form = Expr::Form;
using Syntax = syntax::Expr::Form;
using Shape = syntax::Element::Form;

void CheckCreatable(const syntax::PathPattern& path, bool in_merge) {
  for (const syntax::Element& element : path.elements) {
    if (element.repetition || element.form == Shape::kGroup || path.shortest != Shortest::kNo ||
        path.selector) {
      throw SyntaxError(element.offset, "CreatingVarLength",
                        "Only single nodes and relationships can be created.");
    }
    if (!element.filter.is_absent()) {
      throw SyntaxError(element.filter.offset, "UnexpectedSyntax",
                        "What is to be created cannot have a WHERE.");
    }
    if (element.form == Shape::kNode) continue;
    if (!element.labels.is(Syntax::kLabel) && !element.labels.is(Syntax::kAllOfLabels)) {
      throw SyntaxError(element.offset, "NoSingleRelationshipType",
                        "A new relationship needs exactly one type, as in -[:KNOWS]->.");
    }
    if (element.direction == Direction::kBoth && !in_merge) {
      throw SyntaxError(element.offset, "RequiresDirectedRelationship",
                        "A new relationship needs one direction, as in -[:KNOWS]->.");
    }
  }
}

// Whether a pattern would make this element anew, rather than only link to it.
bool IsDescribed(const syntax::PathPattern& path, const syntax::Element& element) {
  return element.form != Shape::kNode || path.elements.size() == 1 || !element.labels.is_absent() ||
         !element.properties.is_absent();
}

void SetEnds(Create::Element& relationship, Direction direction, Slot left, Slot right) {
  relationship.start = direction == Direction::kIncoming ? right : left;
  relationship.end = direction == Direction::kIncoming ? left : right;
}

bool ReadsOnlyItsRow(const Create& create) {
  return std::ranges::none_of(create.elements, [](const Create::Element& element) {
    return std::ranges::any_of(element.properties,
                               [](auto& property) { return property.second->has_subquery; }) ||
           std::ranges::any_of(element.names.computed, &Expr::has_subquery);
  });
}

void BindNames(BindContext& context, const syntax::Expr& labels, NameKind kind, Names& names) {
  if (labels.is(Syntax::kLabel)) {
    names.fixed.push_back(context.symbols.WrittenName(kind, labels.names[0].text));
  } else if (labels.is(Syntax::kAllOfLabels)) {
    names.computed.push_back(
        BindAs(context, labels.operands[0], kString | kList, "A computed label"));
  } else if (labels.is(Syntax::kOperation) && labels.operators[0] == Op::kAnd) {
    for (const syntax::Expr& part : labels.operands) BindNames(context, part, kind, names);
  } else if (!labels.is_absent()) {
    throw SyntaxError(labels.offset, "UnexpectedSyntax",
                      "Labels to write are listed plainly, as in :Person:Actor.");
  }
}

Create::Element BindCreated(BindContext& context, const syntax::Element& element, Slot slot,
                            bool in_merge) {
  Create::Element created{.slot = slot, .offset = element.offset};
  BindNames(context, element.labels,
            element.form == Shape::kNode ? NameKind::kLabel : NameKind::kType, created.names);
  const syntax::Expr& properties = element.properties;
  if (properties.is(Syntax::kParameter) && !in_merge)
    created.property_map = BindExpr(context, properties);
  absl::flat_hash_map<NameRef, size_t> places;
  for (size_t i = 0; i < properties.operands.size(); ++i) {
    const NameRef key = context.symbols.WrittenName(NameKind::kKey, properties.names[i].text);
    const auto [place, is_new] = places.try_emplace(key, created.properties.size());
    if (is_new) created.properties.emplace_back();
    created.properties[place->second] = {key, BindExpr(context, properties.operands[i])};
  }
  return created;
}

void BindCreatedPath(BindContext& context, const syntax::PathPattern& path, Create& create) {
  const auto& elements = path.elements;
  const auto bind = [&](const syntax::Element& element) {
    const bool is_node = element.form == Shape::kNode;
    if (const Expr* known =
            element.variable.empty() ? nullptr : context.scopes.Find(element.variable.text)) {
      if (IsDescribed(path, element)) throw AlreadyBound(element.variable);
      RequireType(known->type, kNode, element.offset, "The end of a relationship");
      return known;
    }
    create.elements.push_back(BindCreated(context, element, kNoSlot, false));
    const Expr* variable =
        context.scopes.Declare(element.variable, is_node ? kNode : kRelationship);
    create.elements.back().slot = variable->slot;
    return variable;
  };
  for (const syntax::Element& element : elements) {
    if (element.form == Shape::kRelationship &&
        context.scopes.Find(element.variable.text) != nullptr) {
      throw AlreadyBound(element.variable);
    }
  }
  CheckCreatable(path, false);
  const Expr* left = bind(elements[0]);
  Exprs parts{left};
  for (size_t i = 1; i < elements.size(); i += 2) {
    const Expr* right = bind(elements[i + 1]);
    parts.push_back(bind(elements[i]));
    SetEnds(create.elements.back(), elements[i].direction, left->slot, right->slot);
    left = right;
  }
  if (path.variable.empty()) return;
  if (context.scopes.Find(path.variable.text) != nullptr) throw AlreadyBound(path.variable);
  create.paths.push_back(
      NamePath(context, path.variable,
               context.exprs.Add({.form = Form::kPath, .type = kPath, .operands = parts})));
}

}  // namespace

void BindCreate(BindContext& context, const syntax::Create& create, Clauses& out) {
  Create bound;
  for (const syntax::PathPattern& path : create.paths) BindCreatedPath(context, path, bound);
  Create* previous = out.empty() ? nullptr : std::get_if<Create>(&out.back().body);
  if (previous == nullptr || !previous->paths.empty() || !ReadsOnlyItsRow(bound)) {
    return out.push_back({std::move(bound)});
  }
  std::ranges::move(bound.elements, std::back_inserter(previous->elements));
  previous->paths = std::move(bound.paths);
}

Merge BindMerge(BindContext& context, const syntax::Merge& merge) {
  const syntax::PathPattern& path = merge.path;
  const auto& elements = path.elements;
  // What is to be created sees only the variables from before the clause.
  std::vector<std::optional<Create::Element>> created;
  for (auto element = elements.begin(); element != elements.end(); ++element) {
    const syntax::Name& name = element->variable;
    const bool is_known =
        !name.empty() && (context.scopes.Find(name.text) != nullptr ||
                          std::any_of(elements.begin(), element, [&](const auto& earlier) {
                            return earlier.variable.text == name.text;
                          }));
    if (is_known && IsDescribed(path, *element)) throw AlreadyBound(name);
    created.emplace_back();
    if (!is_known) created.back().emplace();
  }
  CheckCreatable(path, true);
  for (size_t i = 0; i < elements.size(); ++i) {
    if (created[i]) created[i] = BindCreated(context, elements[i], kNoSlot, true);
  }

  Merge bound{BindMatch(context, std::span(&path, 1), {})};
  const Pattern& pattern = bound.match.pattern;
  const auto add = [&](size_t index, Slot slot) {
    if (!created[index]) return;
    bound.create.elements.push_back(*std::move(created[index]));
    bound.create.elements.back().slot = slot;
  };
  add(0, pattern.hops.empty() ? pattern.nodes[0] : pattern.hops[0].from);
  for (size_t i = 0; i < pattern.hops.size(); ++i) {
    const Hop& hop = pattern.hops[i];
    add(2 * i + 2, hop.to);
    add(2 * i + 1, hop.relationship);
    SetEnds(bound.create.elements.back(), hop.direction, hop.from, hop.to);
  }
  bound.create.paths = bound.match.paths;
  bound.create.refuses_nulls = true;
  bound.on_create = BindUpdate(context, merge.on_create);
  bound.on_match = BindUpdate(context, merge.on_match);
  return bound;
}

Update BindUpdate(BindContext& context, const syntax::Update& update) {
  using Action = Update::Change::Form;
  Update bound;
  const syntax::Expr* previous_owner = nullptr;
  for (const syntax::Change& change : update.changes) {
    const syntax::Expr& target = change.target;
    const bool is_whole = target.is(Syntax::kVariable);
    const bool is_labels = target.is(Syntax::kLabelTest);
    Update::Change& result = bound.changes.emplace_back();
    result.offset = target.offset;
    result.owner = BindAs(context, is_whole ? target : target.operands[0],
                          is_labels ? kNode : kEntity, change.removes ? "REMOVE" : "SET");
    if (is_labels) {
      result.form = change.removes ? Action::kRemoveLabels : Action::kAddLabels;
      BindNames(context, target.operands[1], NameKind::kLabel, result.names);
    } else if (is_whole) {
      result.form = change.adds ? Action::kAddAll : Action::kReplaceAll;
      result.value = BindAs(context, change.value, kMap | kEntity, "SET of all properties");
    } else {
      if (target.is(Syntax::kProperty)) {
        result.names.fixed = {context.symbols.WrittenName(NameKind::kKey, target.names[0].text)};
      } else {
        result.names.computed = {BindAs(context, target.operands[1], kString, "A computed key")};
      }
      result.joins_previous =
          previous_owner != nullptr && SameExpression(*previous_owner, target.operands[0]);
      result.value = change.removes ? context.exprs.Constant({}) : BindExpr(context, change.value);
    }
    previous_owner = result.form == Action::kProperty ? target.operands.data() : nullptr;
  }
  return bound;
}

Delete BindDelete(BindContext& context, const syntax::Delete& deletion) {
  Delete bound{.detach = deletion.detach};
  for (const syntax::Expr& target : deletion.targets) {
    if (target.is(Syntax::kLabelTest)) {
      throw SyntaxError(target.offset, "InvalidDelete", "To take a label away, use REMOVE.");
    }
    bound.targets.push_back(BindAs(context, target, kEntity | kPath, "DELETE"));
  }
  return bound;
}

}  // namespace nexus::cypher::bound
