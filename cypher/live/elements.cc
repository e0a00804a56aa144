#include "cypher/live/elements.h"

#include "cypher/live/rules.h"

namespace nexus::cypher::live {
namespace {

using Form = Expr::Form;

// Works out what a statement reads of each element. A use that it does not know reads everything.
class Reads {
 public:
  explicit Reads(std::vector<Element>& elements) : elements_(elements) {}

  void Note(const Expr& expr) {
    // Some of APOC's functions read the ends of a relationship.
    if (expr.is(Form::kPath) || expr.IsCallOf("startNode") || expr.IsCallOf("endNode") ||
        (expr.is(Form::kCall) && expr.function->name.starts_with("apoc."))) {
      for (Element& element : elements_)
        element.is_read_whole |= element.entity == EntityKind::kNode;
    }
    if (expr.is(Form::kDisjoint) || expr.is(Form::kIsNode) || expr.is(Op::kEqual) ||
        expr.is(Op::kNotEqual) || expr.IsCallOf("id") || expr.IsCallOf("elementId") ||
        expr.IsCallOf("type")) {
      return;
    }
    if (!expr.is(Form::kProperty) && !expr.is(Form::kHasLabel)) {
      for (const Expr* operand : expr.operands) NoteWhole(operand);
    } else if (Element* owner = expr[0].is(Form::kVariable) ? Find(expr[0].slot) : nullptr) {
      (expr.is(Form::kProperty) ? owner->keys : owner->labels).push_back(expr.index);
    }
  }

  void Note(const logical::Clause& clause) {
    if (const auto* unwind = std::get_if<logical::Unwind>(&clause.body)) NoteWhole(unwind->list);
    if (const auto* project = std::get_if<logical::Project>(&clause.body))
      Note(project->assignments);
    if (const auto* aggregation = std::get_if<logical::Aggregation>(&clause.body)) {
      Note(aggregation->keys);
      for (const logical::Aggregation::Call& call : aggregation->calls) {
        if (call.function != nullptr && call.function->name != "count")
          NoteWhole(call.arguments[0]);
      }
    }
  }

  void NoteWhole(Slot slot) {
    if (Element* element = Find(slot)) element->is_read_whole = true;
  }

 private:
  Element* Find(Slot slot) {
    const auto found = std::ranges::find(elements_, slot, &Element::slot);
    return found == elements_.end() ? nullptr : &*found;
  }

  void NoteWhole(const Expr* value) {
    if (value != nullptr && value->is(Form::kVariable)) NoteWhole(value->slot);
  }

  void Note(const std::vector<logical::Assignment>& assignments) {
    for (const auto& [slot, value] : assignments) {
      if (!value->IsVariable(slot)) NoteWhole(value);
    }
  }

  std::vector<Element>& elements_;
};

// Collects the entities that are touched at one element.
class Touches {
 public:
  // `ids` has the id of each of the statement's names.
  Touches(const Element& element, std::span<const std::optional<uint32_t>> ids)
      : element_(element), ids_(ids) {}

  void operator()(const NodeChange& change) {
    if (!element_.is_attached) Add(change.node, change.labels);
  }
  void operator()(const LabelChange& change) {
    if (Reads(element_.labels, Raw(change.label))) Add(change.node, change.labels, change.label);
  }
  void operator()(const NodePropertyChange& change) {
    if (Reads(element_.keys, Raw(change.property.key))) Add(change.node, change.labels);
  }
  void operator()(const RelationshipChange& change) { Add(change.relationship); }
  void operator()(const RelationshipPropertyChange& change) {
    if (Reads(element_.keys, Raw(change.property.key))) Add(change.relationship);
  }
  void operator()(const auto&) {}

  Items Take() {
    std::ranges::sort(found_);
    found_.erase(std::unique(found_.begin(), found_.end()), found_.end());
    const Kind kind = element_.entity == EntityKind::kNode ? Kind::kNode : Kind::kRelationship;
    Items entities;
    for (const uint64_t id : found_) entities.push_back(Datum::OfWord(kind, id));
    return entities;
  }

 private:
  bool Has(const std::vector<NameRef>& names, uint32_t id) const {
    return std::ranges::any_of(names, [&](NameRef name) { return ids_[name] == id; });
  }
  bool Reads(const std::vector<NameRef>& names, uint32_t id) const {
    return element_.is_read_whole || Has(names, id);
  }

  void Add(NodeId node, std::span<const LabelId> labels, std::optional<LabelId> changed = {}) {
    const auto has_or_had = [&](NameRef name) {
      if (!ids_[name]) return false;
      const LabelId label{*ids_[name]};
      return label == changed || std::ranges::find(labels, label) != labels.end();
    };
    if (element_.entity == EntityKind::kNode &&
        std::ranges::all_of(element_.required, has_or_had)) {
      found_.push_back(Raw(node));
    }
  }

  void Add(const Relationship& relationship) {
    if (element_.entity == EntityKind::kRelationship &&
        (element_.required.empty() || Has(element_.required, Raw(relationship.type)))) {
      found_.push_back(Raw(relationship.id));
    }
  }

  const Element& element_;
  std::span<const std::optional<uint32_t>> ids_;
  Buffer<uint64_t> found_;
};

}  // namespace

std::vector<Element> ElementsOf(const logical::Match& match, const logical::Statement& statement) {
  const logical::Pattern& pattern = match.pattern;
  std::vector<Element> elements;
  elements.reserve(pattern.hops.size() + pattern.nodes.size());
  for (const logical::Hop& hop : pattern.hops) {
    elements.push_back({hop.relationship, EntityKind::kRelationship, hop.types});
  }
  for (const Slot node : pattern.nodes) {
    if (node < match.first_slot) continue;
    const auto ends_there = [&](const logical::Hop& hop) {
      return hop.from == node || hop.to == node;
    };
    elements.push_back({node, EntityKind::kNode, RequiredLabels(pattern, node),
                        std::ranges::any_of(pattern.hops, ends_there)});
  }
  Reads reads(elements);
  for (const Expr& expr : statement.tables->exprs.all()) reads.Note(expr);
  const logical::Branch& branch = statement.query.branches[0];
  for (const logical::Clause& clause : branch.clauses) reads.Note(clause);
  for (const Slot result : branch.results) reads.NoteWhole(result);
  return elements;
}

std::vector<Items> FindTouched(std::span<const Element> elements, const logical::Tables& tables,
                               const LoggedCommit& commit, const GraphView& after) {
  std::vector<std::optional<uint32_t>> ids;
  ids.reserve(tables.names.size());
  for (const logical::Name& name : tables.names)
    ids.push_back(after.FindName(name.kind, name.text));
  std::vector<Touches> touches;
  touches.reserve(elements.size());
  for (const Element& element : elements) touches.emplace_back(element, ids);
  Decoder changes(commit.changes, "a commit");
  DecodeChanges(changes, [&](const Change& change) {
    for (Touches& at_element : touches) std::visit(at_element, change);
  });
  std::vector<Items> touched;
  touched.reserve(touches.size());
  for (Touches& at_element : touches) touched.push_back(at_element.Take());
  return touched;
}

}  // namespace nexus::cypher::live
