// The clauses that write.
#include "cypher/binder/binder.h"

namespace nexus::cypher::bound {
namespace {

using namespace types;
using Syntax = syntax::Expr::Form;
using Shape = syntax::Element::Form;

void CheckCreatable(const syntax::PathPattern& path, bool in_merge) {
  for (const syntax::Element& element : path.elements) {
    if (element.repetition || element.form == Shape::kGroup || path.shortest != Shortest::kNo) {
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

}  // namespace

void Binder::NoteWrite(uint32_t offset) {
  for (OpenQuery& query : open_queries_) {
    if (query.place == Place::kExpression) {
      throw SyntaxError(offset, "InvalidClauseComposition",
                        "A subquery in an expression cannot write. Use CALL {{...}}.");
    }
    query.writes = true;
  }
  statement_.changes_graph = true;
}

void Binder::BindNames(const Written& labels, NameKind kind, Names& names) {
  if (labels.is(Syntax::kLabel)) {
    names.fixed.push_back(WrittenName(kind, labels.names[0].text));
  } else if (labels.is(Syntax::kAllOfLabels)) {
    names.computed.push_back(BindAs(labels.operands[0], kString | kList, "A computed label"));
  } else if (labels.is(Syntax::kOperation) && labels.operators[0] == Op::kAnd) {
    for (const Written& part : labels.operands) BindNames(part, kind, names);
  } else if (!labels.is_absent()) {
    throw SyntaxError(labels.offset, "UnexpectedSyntax",
                      "Labels to write are listed plainly, as in :Person:Actor.");
  }
}

Create::Element Binder::BindCreated(const syntax::Element& element, Slot slot, bool in_merge) {
  Create::Element created{.slot = slot, .offset = element.offset};
  BindNames(element.labels, element.form == Shape::kNode ? NameKind::kLabel : NameKind::kType,
            created.names);
  const Written& properties = element.properties;
  if (properties.is(Syntax::kParameter) && !in_merge) created.property_map = BindExpr(properties);
  absl::flat_hash_map<NameRef, size_t> places;
  for (size_t i = 0; i < properties.operands.size(); ++i) {
    const NameRef key = WrittenName(NameKind::kKey, properties.names[i].text);
    const auto [place, is_new] = places.try_emplace(key, created.properties.size());
    if (is_new) created.properties.emplace_back();
    created.properties[place->second] = {key, BindExpr(properties.operands[i])};
  }
  return created;
}

void Binder::BindCreatedPath(const syntax::PathPattern& path, Create& create) {
  const auto& elements = path.elements;
  const auto bind = [&](const syntax::Element& element) {
    const bool is_node = element.form == Shape::kNode;
    if (const Expr* known = element.variable.empty() ? nullptr : Find(element.variable.text)) {
      if (IsDescribed(path, element)) throw AlreadyBound(element.variable);
      RequireType(known->type, kNode, element.offset, "The end of a relationship");
      return known;
    }
    create.elements.push_back(BindCreated(element, kNoSlot, false));
    const Expr* variable = Declare(element.variable, is_node ? kNode : kRelationship);
    create.elements.back().slot = variable->slot;
    return variable;
  };
  for (const syntax::Element& element : elements) {
    if (element.form == Shape::kRelationship && Find(element.variable.text) != nullptr) {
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
  if (Find(path.variable.text) != nullptr) throw AlreadyBound(path.variable);
  create.paths.push_back(NamePath(
      path.variable, exprs().Add({.form = Form::kPath, .type = kPath, .operands = parts})));
}

// CREATEs in a row become one, so that their variables need not be passed along.
void Binder::BindCreate(const syntax::Create& create, Clauses& out) {
  Create bound;
  for (const syntax::PathPattern& path : create.paths) BindCreatedPath(path, bound);
  Create* previous = out.empty() ? nullptr : std::get_if<Create>(&out.back().body);
  if (previous == nullptr || !previous->paths.empty() || !ReadsOnlyItsRow(bound)) {
    return out.push_back({std::move(bound)});
  }
  std::ranges::move(bound.elements, std::back_inserter(previous->elements));
  previous->paths = std::move(bound.paths);
}

Merge Binder::BindMerge(const syntax::Merge& merge) {
  const syntax::PathPattern& path = merge.path;
  const auto& elements = path.elements;
  // What is to be created sees only the variables from before the clause.
  std::vector<std::optional<Create::Element>> created;
  for (auto element = elements.begin(); element != elements.end(); ++element) {
    const syntax::Name& name = element->variable;
    const bool is_known =
        !name.empty() && (Find(name.text) != nullptr ||
                          std::any_of(elements.begin(), element, [&](const auto& earlier) {
                            return earlier.variable.text == name.text;
                          }));
    if (is_known && IsDescribed(path, *element)) throw AlreadyBound(name);
    created.emplace_back();
    if (!is_known) created.back().emplace();
  }
  CheckCreatable(path, true);
  for (size_t i = 0; i < elements.size(); ++i) {
    if (created[i]) created[i] = BindCreated(elements[i], kNoSlot, true);
  }

  Merge bound{BindMatch(std::span(&path, 1), {})};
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
  bound.on_create = BindUpdate(merge.on_create);
  bound.on_match = BindUpdate(merge.on_match);
  return bound;
}

Update Binder::BindUpdate(const syntax::Update& update) {
  using Action = Update::Change::Form;
  Update bound;
  const Written* previous_owner = nullptr;
  for (const syntax::Change& change : update.changes) {
    const Written& target = change.target;
    const bool is_whole = target.is(Syntax::kVariable);
    const bool is_labels = target.is(Syntax::kLabelTest);
    Update::Change& result = bound.changes.emplace_back();
    result.offset = target.offset;
    result.owner = BindAs(is_whole ? target : target.operands[0], is_labels ? kNode : kEntity,
                          change.removes ? "REMOVE" : "SET");
    if (is_labels) {
      result.form = change.removes ? Action::kRemoveLabels : Action::kAddLabels;
      BindNames(target.operands[1], NameKind::kLabel, result.names);
    } else if (is_whole) {
      result.form = change.adds ? Action::kAddAll : Action::kReplaceAll;
      result.value = BindAs(change.value, kMap | kEntity, "SET of all properties");
    } else {
      if (target.is(Syntax::kProperty)) {
        result.names.fixed = {WrittenName(NameKind::kKey, target.names[0].text)};
      } else {
        result.names.computed = {BindAs(target.operands[1], kString, "A computed key")};
      }
      result.joins_previous =
          previous_owner != nullptr && SameExpression(*previous_owner, target.operands[0]);
      result.value = change.removes ? exprs().Constant({}) : BindExpr(change.value);
    }
    previous_owner = result.form == Action::kProperty ? target.operands.data() : nullptr;
  }
  return bound;
}

Delete Binder::BindDelete(const syntax::Delete& deletion) {
  Delete bound{.detach = deletion.detach};
  for (const Written& target : deletion.targets) {
    if (target.is(Syntax::kLabelTest)) {
      throw SyntaxError(target.offset, "InvalidDelete", "To take a label away, use REMOVE.");
    }
    bound.targets.push_back(BindAs(target, kEntity | kPath, "DELETE"));
  }
  return bound;
}

Subquery Binder::BindForeach(const syntax::Foreach& loop) {
  Subquery subquery;
  Clauses& clauses = subquery.query.branches.emplace_back().clauses;
  Open(Place::kForeach);
  const Expr* list = BindAs(loop.list, kList, "FOREACH");
  const InnerScope scope(*this);
  const Type element = list->type.Is(kList) ? list->type.element() : kAny;
  clauses.push_back({Unwind{list, Declare(loop.variable, element)->slot}});
  for (const syntax::Clause& clause : loop.body->branches[0]) {
    if (!clause.If<syntax::Create>() && !clause.If<syntax::Merge>() &&
        !clause.If<syntax::Update>() && !clause.If<syntax::Delete>() &&
        !clause.If<syntax::Foreach>()) {
      throw SyntaxError(clause.offset, "InvalidClauseComposition",
                        "FOREACH can only write. For more, use UNWIND in a CALL {{...}}.");
    }
  }
  // Each element's clauses run before the next element's.
  Subquery body;
  Open(Place::kForeach);
  BindClauses(loop.body->branches[0], body.query.branches.emplace_back().clauses);
  Close(body.query);
  clauses.push_back({std::move(body)});
  Close(subquery.query);
  return subquery;
}

ChangeSchema Binder::BindSchemaChange(const syntax::SchemaChange& change) {
  using Action = SchemaCommand::Action;
  static constexpr ConstraintKind kKinds[] = {ConstraintKind::kUnique, ConstraintKind::kExists,
                                              ConstraintKind::kKey, ConstraintKind::kType};
  statement_.changes_schema = true;
  const Action creation = change.is_constraint ? Action::kCreateConstraint : Action::kCreateIndex;
  const Action removal = change.is_constraint ? Action::kDropConstraint : Action::kDropIndex;
  return {{.action = change.creates ? creation : removal,
           .conditional = change.conditional,
           .index_kind = change.index_kind,
           .constraint_kind = kKinds[static_cast<int>(change.requirement)],
           .entity = change.on_relationships ? EntityKind::kRelationship : EntityKind::kNode,
           .labels_or_types = change.labels_or_types,
           .keys = change.keys,
           .property_type = change.property_type},
          BindAs(change.name, kString, "A name"),
          BindAs(change.options, kMap, "OPTIONS")};
}

}  // namespace nexus::cypher::bound
