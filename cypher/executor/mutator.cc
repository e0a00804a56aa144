#include <cmath>

#include "cypher/executor/execution.h"
#include "cypher/executor/values.h"
#include "cypher/functions/errors.h"
#include "cypher/runtime/names.h"

namespace nexus::cypher {
namespace {

using Action = logical::Update::Change::Form;

// A write takes about as long as this many rows of reading.
constexpr uint64_t kWriteWork = 16;

}  // namespace

std::vector<uint32_t> Mutator::Intern(const logical::Names& names, NameKind kind, size_t row) {
  std::vector<uint32_t> ids;
  ids.reserve(names.fixed.size());
  for (const NameRef name : names.fixed) ids.push_back(run_.Intern(name));
  for (const Expr* computed : names.computed) {
    const Datum value = run_.evaluator.Evaluate(*computed, row);
    for (const Datum& name : NamesIn(value)) {
      run_.context.Tick(kWriteWork);
      ids.push_back(InternName(run_.context.writer(), kind, name.string()));
    }
  }
  return ids;
}

void Mutator::GatherProperties(const logical::Create::Element& element, bool refuses_nulls) {
  properties_.clear();
  for (const auto& [name, expr] : element.properties) {
    const Datum value = run_.evaluator.Evaluate(*expr);
    if (refuses_nulls && (value.is_null() || (value.is_number() && std::isnan(value.number())))) {
      throw Error(ErrorCode::kSemanticError,
                  "MERGE cannot look for {} in the property {}, as nothing equals that.",
                  value.is_null() ? "null" : "NaN", Quoted(run_.plan.tables->names[name].text))
          .Because("MergeReadOwnWrites");
    }
    if (value.is_null()) continue;
    properties_.push_back({KeyId{run_.Intern(name)}, run_.context.Storable(value)});
  }
  if (element.property_map == nullptr) return;
  const Datum map = run_.evaluator.Evaluate(*element.property_map);
  if (!map.is(Kind::kMap)) {
    throw WrongType("Properties must be given as a MAP, not {}.", KindName(map.kind()));
  }
  for (const auto& [key, value] : map.map()) {
    if (value.is_null()) continue;
    properties_.push_back({run_.context.writer().InternKey(key), run_.context.Storable(value)});
  }
}

Datum Mutator::CreateElement(const logical::Create::Element& element) {
  WriteTransaction& writer = run_.context.writer();
  UpdateCounts& counts = run_.summary.counts;
  const bool is_node = element.start == kNoSlot;
  std::vector<uint32_t> names =
      Intern(element.names, is_node ? NameKind::kLabel : NameKind::kType, 0);
  counts.properties_set += properties_.size();
  if (is_node) {
    std::ranges::sort(names);
    std::vector<LabelId> labels;
    for (const uint32_t name : names) {
      if (labels.empty() || labels.back() != LabelId{name}) labels.push_back(LabelId{name});
    }
    ++counts.nodes_created;
    counts.labels_added += labels.size();
    return Datum::Of(writer.CreateNode(labels, properties_));
  }
  if (names.size() != 1) throw InvalidArgument("A new relationship needs exactly one type.");
  const auto node_in = [&](Slot slot) {
    const Datum node = run_.frame[slot][0];
    if (node.is_null()) {
      throw Error(ErrorCode::kSemanticError,
                  "A relationship cannot be created, as its node {} is null. Filter out such rows.",
                  Quoted(run_.plan.tables->slot_names[slot]));
    }
    RequireKind(node, types::kNode, "The end of a relationship");
    run_.context.RequireLive(node);
    return node.node();
  };
  ++counts.relationships_created;
  return Datum::Of(writer.CreateRelationship(TypeId{names[0]}, node_in(element.start),
                                             node_in(element.end), properties_));
}

void Mutator::Create(const logical::Create& create) {
  for (const logical::Create::Element& element : create.elements) {
    run_.context.Tick(kWriteWork);
    try {
      GatherProperties(element, create.refuses_nulls);
      run_.frame[element.slot].SetConstant(CreateElement(element));
    } catch (const Error& error) {
      RethrowAt(error, element.offset);
    }
  }
  for (const auto& [slot, path] : create.paths) {
    run_.frame[slot].SetConstant(run_.evaluator.Evaluate(*path));
  }
}

// Returns false if it was to remove a property that is not there.
bool Mutator::Store(const Datum& owner, KeyId key, const Datum& value) {
  const auto store = [&](auto id) {
    if (value.is_null()) return run_.context.writer().RemoveProperty(id, key);
    run_.context.writer().SetProperty(id, key, run_.context.Storable(value));
    return true;
  };
  return owner.is(Kind::kNode) ? store(owner.node()) : store(owner.relationship());
}

void Mutator::Set(const Datum& owner, KeyId key, const Datum& value) {
  run_.context.Tick(kWriteWork);
  if (const Datum* deferred = run_.context.deferred().Find(owner, key)) {
    if (deferred->kind() == value.kind()) {
      ++run_.summary.counts.properties_set;
      return run_.context.deferred().Replace(owner, key, value);
    }
    StoreDeferred();
  }
  if (Store(owner, key, value)) ++run_.summary.counts.properties_set;
}

void Mutator::Defer(DeferredWrites::Write write) {
  // A small value is stored about as fast as it is looked up.
  constexpr uint64_t kMinWeight = 256;
  DeferredWrites& deferred = run_.context.deferred();
  if (write.value.weight() < kMinWeight || deferred.Find(write.owner, write.key) != nullptr) return;
  if (std::cmp_greater(deferred.weight(), MemoryBudget::limit_bytes() / 64)) StoreDeferred();
  deferred.Add(std::move(write));
}

void Mutator::StoreDeferred() {
  if (run_.context.deferred().empty()) return;
  for (const DeferredWrites::Write& write : run_.context.deferred().TakeAll()) {
    try {
      if (!write.is_stored) Store(write.owner, write.key, write.value);
    } catch (const Error& error) {
      RethrowAt(error, write.offset);
    }
  }
}

void Mutator::Abandon() {
  undeleted_.clear();
  run_.context.deferred() = {};
}

void Mutator::SetAll(const Datum& owner, const Datum& source, bool replaces) {
  if (source.is_null()) throw WrongType("SET of all properties takes a MAP, not null.");
  RequireKind(source, types::kMap | types::kEntity, "SET of all properties");
  const Datum map = source.is(Kind::kMap) ? source : run_.context.Properties(source);
  WriteTransaction& writer = run_.context.writer();
  if (replaces) {
    for (const Property& old : owner.is(Kind::kNode) ? writer.Properties(owner.node())
                                                     : writer.Properties(owner.relationship())) {
      if (map.Find(writer.Name(old.key)) == nullptr) Set(owner, old.key, {});
    }
  }
  for (const auto& [name, value] : map.map()) {
    if (!value.is_null() || writer.FindKey(name)) Set(owner, writer.InternKey(name), value);
  }
}

void Mutator::ChangeLabels(const logical::Update::Change& change, NodeId node, size_t row) {
  WriteTransaction& writer = run_.context.writer();
  UpdateCounts& counts = run_.summary.counts;
  if (change.form == Action::kAddLabels) {
    for (const uint32_t label : Intern(change.names, NameKind::kLabel, row)) {
      if (writer.AddLabel(node, LabelId{label})) ++counts.labels_added;
    }
    return;
  }
  const auto remove = [&](std::optional<uint32_t> label) {
    if (label && writer.RemoveLabel(node, LabelId{*label})) ++counts.labels_removed;
  };
  for (const NameRef name : change.names.fixed) remove(run_.Find(name));
  for (const Expr* computed : change.names.computed) {
    const Datum names = run_.evaluator.Evaluate(*computed, row);
    for (const Datum& name : NamesIn(names)) {
      remove(writer.FindName(NameKind::kLabel, name.string()));
    }
  }
}

std::optional<KeyId> Mutator::KeyOf(const logical::Names& key, bool adds, size_t row) {
  if (key.computed.empty()) {
    if (!adds && !run_.Find(key.fixed[0])) return std::nullopt;
    return KeyId{run_.Intern(key.fixed[0])};
  }
  const Datum name = run_.evaluator.Evaluate(*key.computed[0], row);
  if (!name.is(Kind::kString)) {
    throw WrongType("A key must be a STRING, not {}.", KindName(name.kind()));
  }
  return adds ? run_.context.writer().InternKey(name.string()) : run_.view().FindKey(name.string());
}

void Mutator::Change(std::span<const logical::Update::Change> changes, size_t row) {
  const logical::Update::Change& first = changes[0];
  const Datum owner = run_.evaluator.Evaluate(*first.owner, row);
  if (owner.is_null()) return;
  const bool is_labels = first.value == nullptr;
  RequireKind(owner, is_labels ? types::kNode : types::kEntity, "SET or REMOVE");
  run_.context.RequireLive(owner);
  if (is_labels) return ChangeLabels(first, owner.node(), row);
  if (first.form != Action::kProperty) {
    return SetAll(owner, run_.evaluator.Evaluate(*first.value, row),
                  first.form == Action::kReplaceAll);
  }
  assignments_.clear();
  for (const logical::Update::Change& change : changes) {
    Datum value = run_.evaluator.Evaluate(*change.value, row);
    const std::optional<KeyId> key = KeyOf(change.names, !value.is_null(), row);
    if (key) assignments_.emplace_back(&change, *key, std::move(value));
  }
  for (const auto& [change, key, value] : assignments_) {
    Set(owner, key, value);
    if (change->may_defer)
      Defer({.owner = owner, .key = key, .value = value, .offset = change->offset});
  }
}

void Mutator::Update(const logical::Update& update, size_t row) {
  for (std::span rest(update.changes); !rest.empty();) {
    size_t count = 1;
    while (count < rest.size() && rest[count].joins_previous) ++count;
    run_.context.Tick(kWriteWork);
    try {
      Change(rest.first(count), row);
    } catch (const Error& error) {
      RethrowAt(error, rest[0].offset);
    }
    rest = rest.subspan(count);
  }
}

void Mutator::DeleteRelationship(RelId relationship) {
  run_.context.Tick(kWriteWork);
  const std::optional<Relationship> found = run_.view().FindRelationship(relationship);
  if (!found) return;
  run_.context.NoteDeleted(*found);
  run_.context.writer().DeleteRelationship(relationship);
  ++run_.summary.counts.relationships_deleted;
}

bool Mutator::TryToDelete(NodeId node) {
  run_.context.Tick(kWriteWork);
  if (run_.view().Degree(node, Direction::kBoth, TypeFilter::Any()) > 0) return false;
  run_.context.writer().DeleteNode(node);
  return true;
}

void Mutator::DeleteNode(NodeId node, bool detach) {
  if (detach) {
    Buffer<RelId> relationships;
    run_.view().ForEachNeighbor(
        node, Direction::kBoth, TypeFilter::Any(),
        [&](const Neighbor& next) { relationships.push_back(next.relationship); });
    for (const RelId relationship : relationships) DeleteRelationship(relationship);
  }
  if (run_.context.IsDeleted(Datum::Of(node)) || !run_.view().Exists(node)) return;
  run_.context.NoteDeleted(node);
  ++run_.summary.counts.nodes_deleted;
  if (!TryToDelete(node)) undeleted_.push_back(node);
}

void Mutator::Delete(const logical::Delete& deletion, size_t row) {
  for (const Expr* target : deletion.targets) {
    const Datum value = run_.evaluator.Evaluate(*target, row);
    RequireKind(value, types::kEntity | types::kPath, "DELETE");
    if (value.is(Kind::kNode)) DeleteNode(value.node(), deletion.detach);
    if (value.is(Kind::kRelationship)) DeleteRelationship(value.relationship());
    if (!value.is(Kind::kPath)) continue;
    for (const RelId relationship : value.path().relationships) DeleteRelationship(relationship);
    for (const NodeId node : value.path().nodes) DeleteNode(node, deletion.detach);
  }
}

void Mutator::RetryDeletions() {
  std::erase_if(undeleted_, [&](NodeId node) { return TryToDelete(node); });
}

void Mutator::RunDeferredChecks() {
  RetryDeletions();
  if (!undeleted_.empty()) {
    throw Error(ErrorCode::kNodeHasRelationships,
                "Node {} still has relationships. Delete them too, or use DETACH DELETE.",
                undeleted_[0])
        .Because("DeleteConnectedNode");
  }
  run_.context.writer().CheckIndexes();
  WarnOfSkippedValues();
}

void Mutator::WarnOfSkippedValues() {
  for (std::string& message : run_.context.writer().TakeSkippedValues()) {
    if (run_.summary.warnings.size() < Summary::kMaxWarnings)
      run_.summary.warnings.push_back({"VectorNotIndexed", std::move(message)});
  }
}

}  // namespace nexus::cypher
