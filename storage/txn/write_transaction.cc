#include "storage/txn/write_transaction.h"

#include <absl/cleanup/cleanup.h>

#include "storage/store/value_codec.h"
#include "storage/txn/logged_draft.h"

namespace nexus {

WriteTransaction::WriteTransaction(WriterState& writer, TurnLock::Turn turn)
    : WriteTransaction(std::make_unique<LoggedDraft>(writer, std::move(turn))) {}
WriteTransaction::WriteTransaction(WriterState& writer, ForkPoint point)
    : WriteTransaction(std::make_unique<LoggedDraft>(writer, std::move(point))) {}
WriteTransaction::WriteTransaction(std::unique_ptr<LoggedDraft> draft)
    : GraphView(nullptr), draft_(std::move(draft)) {
  Attach();
}
WriteTransaction::WriteTransaction(WriteTransaction&&) noexcept = default;
WriteTransaction& WriteTransaction::operator=(WriteTransaction&&) noexcept = default;
WriteTransaction::~WriteTransaction() = default;

void WriteTransaction::Attach() {
  set_state(&draft_->state());
  set_reads(draft_->reads());
  if (!rules_) return;
  own_restriction_ = std::make_unique<Restriction>(rules_, state());
  set_restriction(own_restriction_.get());
  if (reads() != nullptr) reads()->visibility_keys = rules_->ConditionKeys();
}

void WriteTransaction::Restrict(std::shared_ptr<AccessRules> rules) {
  rules_ = std::move(rules);
  Attach();
}

void WriteTransaction::GuardSchema(std::function<void(SchemaChange)> check) {
  check_schema_change_ = std::move(check);
}

void WriteTransaction::Log(const Change& change) {
  if (own_restriction_) own_restriction_->NoteWrite();
  draft_->Log(change);
}

uint32_t WriteTransaction::Intern(NameKind kind, std::string_view name) {
  const auto interned = draft_->Intern(kind, name);
  if (interned.second) draft_->Run([&] { Log(NameAdded{kind, interned.first, name}); });
  return interned.first;
}

template <typename Id>
void WriteTransaction::BeginChange(Id id, std::initializer_list<Aspect> logged) {
  if (reads() != nullptr) {
    for (const Aspect aspect : logged) reads()->Note(id, aspect);
  }
  if (!own_restriction_) return;
  if (!own_restriction_->Shows(id)) throw Missing(id);
  own_restriction_->NoteChanged(EntityOf(id), Raw(id));
}

void WriteTransaction::Validating(absl::FunctionRef<void()> work) {
  try {
    draft_->Run(work);
  } catch (const Error& error) {
    const bool is_constraint = error.code() == ErrorCode::kConstraintViolation;
    if (!is_restricted() || (!is_constraint && error.reason() != "InvalidVector")) throw;
    throw Error(
        error.code(), "{} The details are left out, as they may tell of data that you may not see.",
        is_constraint ? "A constraint would be broken." : "A vector does not fit its index.")
        .Because(error.reason());
  }
}

bool WriteTransaction::SetLabel(NodeId node, LabelId label, bool present) {
  BeginChange(node, {{Aspect::Kind::kLabels}});
  return draft_->Run([&] {
    if (!draft_->graph().SetLabel(node, label, present)) return false;
    Log(LabelChange{present, node, draft_->graph().Labels(node), label});
    return true;
  });
}

template <typename Id>
bool WriteTransaction::SetOrRemove(Id owner, KeyId key, const Value* after) {
  if (after != nullptr) draft_->CheckValue(key, *after);
  BeginChange(owner, {{Aspect::Kind::kLabels}, Aspect::Of(key)});
  const bool is_hidden =
      is_restricted() && !restriction()->MayRead(EntityOf(owner), Raw(owner), key);
  if (is_hidden && after == nullptr) return false;
  GraphWriter& graph = draft_->graph();
  return draft_->Run([&] {
    const std::optional<Value> before = graph.LookUpProperty(owner, key);
    // To skip the write would confirm a guess at a hidden value.
    if (before && after ? !is_hidden && Identical(*before, *after) : !before && !after)
      return false;
    graph.SetProperty(owner, key, after);
    const PropertyChange change{key, before ? &*before : nullptr, after};
    if constexpr (std::is_same_v<Id, NodeId>) {
      Log(NodePropertyChange{owner, graph.LookUpLabels(owner), change});
    } else {
      Log(RelationshipPropertyChange{graph.FindRelationship(owner).value(), change});
    }
    return true;
  });
}

LabelId WriteTransaction::InternLabel(std::string_view name) {
  return LabelId{Intern(NameKind::kLabel, name)};
}

TypeId WriteTransaction::InternType(std::string_view name) {
  return TypeId{Intern(NameKind::kType, name)};
}

KeyId WriteTransaction::InternKey(std::string_view name) {
  return KeyId{Intern(NameKind::kKey, name)};
}

NodeId WriteTransaction::CreateNode(std::span<const LabelId> labels,
                                    std::span<const Property> properties) {
  draft_->CheckValues(properties);
  return draft_->Run([&] {
    const NodeId node = draft_->graph().CreateNode(labels, properties);
    if (own_restriction_) own_restriction_->NoteCreated(EntityKind::kNode, Raw(node));
    Log(NodeChange{true, node, draft_->graph().Labels(node), properties});
    return node;
  });
}

RelId WriteTransaction::CreateRelationship(TypeId type, NodeId start, NodeId end,
                                           std::span<const Property> properties) {
  draft_->CheckValues(properties);
  BeginChange(start, {{Aspect::Kind::kExistence}});
  BeginChange(end, {{Aspect::Kind::kExistence}});
  return draft_->Run([&] {
    const RelId id = draft_->graph().CreateRelationship(type, start, end, properties);
    if (own_restriction_) own_restriction_->NoteCreated(EntityKind::kRelationship, Raw(id));
    Log(RelationshipChange{true, {id, type, start, end}, properties});
    return id;
  });
}

void WriteTransaction::DeleteNode(NodeId node) {
  BeginChange(node, {{Aspect::Kind::kLabels}, {Aspect::Kind::kAllProperties}});
  if (reads() != nullptr) reads()->NoteNeighbors(node, Direction::kBoth, TypeFilter::Any());
  if (is_restricted() && draft_->graph().Degree(node, Direction::kBoth, TypeFilter::Any()) > 0) {
    throw Error(ErrorCode::kNodeHasRelationships,
                "Node {} still has relationships, which you may not all see. It can be deleted "
                "once they are.",
                node);
  }
  draft_->Run([&] {
    const std::vector<LabelId> labels = Labels(node);
    const std::vector<Property> properties = draft_->graph().Properties(node);
    draft_->graph().DeleteNode(node);
    Log(NodeChange{false, node, labels, properties});
  });
}

void WriteTransaction::DeleteRelationship(RelId relationship) {
  BeginChange(relationship, {{Aspect::Kind::kAllProperties}});
  draft_->Run([&] {
    const std::optional<Relationship> found = FindRelationship(relationship);
    const std::vector<Property> properties = draft_->graph().Properties(relationship);
    draft_->graph().DeleteRelationship(relationship);
    Log(RelationshipChange{false, found.value(), properties});
  });
}

void WriteTransaction::Detach(NodeId node, const Cancellation& cancellation) {
  std::vector<RelId> relationships;
  ForEachNeighbor(node, Direction::kBoth, TypeFilter::Any(), [&](const Neighbor& neighbor) {
    relationships.push_back(neighbor.relationship);
  });
  for (size_t i = 0; i < relationships.size(); ++i) {
    if (i % 1024 == 1023) draft_->Run([&] { cancellation.Check(); });
    DeleteRelationship(relationships[i]);
  }
}

bool WriteTransaction::AddLabel(NodeId node, LabelId label) { return SetLabel(node, label, true); }

bool WriteTransaction::RemoveLabel(NodeId node, LabelId label) {
  return SetLabel(node, label, false);
}

bool WriteTransaction::SetProperty(NodeId node, KeyId key, const Value& value) {
  return SetOrRemove(node, key, &value);
}

bool WriteTransaction::SetProperty(RelId relationship, KeyId key, const Value& value) {
  return SetOrRemove(relationship, key, &value);
}

bool WriteTransaction::RemoveProperty(NodeId node, KeyId key) {
  return SetOrRemove(node, key, nullptr);
}

bool WriteTransaction::RemoveProperty(RelId relationship, KeyId key) {
  return SetOrRemove(relationship, key, nullptr);
}

void WriteTransaction::SetDefinition(std::string_view name, std::optional<std::string_view> text) {
  draft_->CheckDefinition(name, text.value_or(""));
  draft_->Run([&] {
    // Logged first: `name` may point into the definition that goes.
    Log(DefinitionSet{name, text});
    draft_->graph().SetDefinition(name, text);
  });
}

void WriteTransaction::CreateIndex(std::string_view name, const SchemaTarget& target,
                                   const Cancellation& cancellation) {
  CreateIndex({.name = std::string(name), .target = target}, cancellation);
}

void WriteTransaction::CreateVectorIndex(std::string_view name, const SchemaTarget& target,
                                         VectorOptions options, const Cancellation& cancellation) {
  CreateIndex(
      {.name = std::string(name), .kind = IndexKind::kVector, .target = target, .vector = options},
      cancellation);
}

void WriteTransaction::CreateIndex(IndexDefinition index, const Cancellation& cancellation) {
  check_schema_change_(index.expires ? SchemaChange::kExpiringIndex : SchemaChange::kIndex);
  index.is_unique = false;
  CheckName("name of an index or constraint", index.name, draft_->writer().limits);
  Validating([&] { draft_->Create(std::move(index), cancellation); });
  if (own_restriction_) own_restriction_->NoteWrite();
}

void WriteTransaction::CreateConstraint(ConstraintDefinition constraint,
                                        const Cancellation& cancellation) {
  check_schema_change_(SchemaChange::kConstraint);
  CheckName("name of an index or constraint", constraint.name, draft_->writer().limits);
  Validating([&] { draft_->Create(std::move(constraint), cancellation); });
  if (own_restriction_) own_restriction_->NoteWrite();
}

void WriteTransaction::DropIndex(std::string_view name) {
  check_schema_change_(SchemaChange::kIndex);
  draft_->Run([&] { Log(IndexChange{false, draft_->graph().schema_editor().DropIndex(name)}); });
}

void WriteTransaction::DropConstraint(std::string_view name) {
  check_schema_change_(SchemaChange::kConstraint);
  draft_->Run(
      [&] { Log(ConstraintChange{false, draft_->graph().schema_editor().DropConstraint(name)}); });
}

void WriteTransaction::CheckIndexes() {
  Validating([&] { draft_->graph().indexes().Validate(); });
}

std::vector<std::string> WriteTransaction::TakeSkippedValues() {
  std::vector<std::string> skipped = draft_->graph().indexes().TakeSkipped();
  // They may tell of hidden ones.
  return is_restricted() ? std::vector<std::string>() : skipped;
}

bool WriteTransaction::has_changes() const { return draft_->has_changes(); }

bool WriteTransaction::CatchUp(const Cancellation& cancellation) {
  // What is left for the holder of the writer, unless commits come faster than it follows them.
  constexpr uint64_t kFewBytes = uint64_t{16} << 10;
  constexpr int kMaxRounds = 16;
  for (int round = 0; round < kMaxRounds; ++round) {
    if (draft_->CatchUp(*draft_->writer().commits.durable(), cancellation) <= kFewBytes) break;
  }
  return !draft_->conflict();
}

WriteTransaction::Rebased WriteTransaction::Rebase(TurnLock::Turn turn,
                                                   const Cancellation& cancellation) {
  WriterState& writer = draft_->writer();
  if (draft_->CanJoinLine()) {
    draft_->JoinLine(std::move(turn));
    set_reads(nullptr);
    return Rebased::kAsItWas;
  }
  draft_->CatchUp(*writer.head, cancellation);
  const std::optional<std::string> conflict = draft_->conflict();
  auto next = std::make_unique<LoggedDraft>(writer, std::move(turn), std::move(draft_->ids()));
  spent_fork_ = std::exchange(draft_, std::move(next));
  Attach();
  if (conflict) {
    conflict_ = is_restricted() ? "a part of the graph" : *conflict;
    draft_->ids().Rewind();
    spent_fork_.reset();
  } else {
    Validating([&] { LoggedDraft::MoveChanges(spent_fork_, *draft_, cancellation); });
    if (own_restriction_) own_restriction_->NoteWrite();
  }
  return conflict ? Rebased::kEmptied : Rebased::kChangesMoved;
}

Epoch WriteTransaction::Submit() {
  const absl::Cleanup end = [&] { draft_.reset(); };
  Validating([&] { draft_->graph().Validate(); });
  return draft_->Submit();
}

Epoch WriteTransaction::Commit() {
  GroupCommit& commits = draft_->writer().commits;
  const GroupCommit::EpochHold hold(commits);
  Epoch epoch = draft_->base()->epoch;
  try {
    epoch = Submit();
  } catch (const Error& error) {
    // The refusal tells of the commit that this one started from.
    if (error.code() == ErrorCode::kConstraintViolation ||
        error.code() == ErrorCode::kInvalidArgument) {
      commits.Await(epoch);
    }
    throw;
  }
  commits.Await(epoch);
  return epoch;
}

void WriteTransaction::CommitAsync(DurableCallback done) {
  GroupCommit& commits = draft_->writer().commits;
  const GroupCommit::EpochHold hold(commits);
  Epoch epoch = draft_->base()->epoch;
  try {
    epoch = Submit();
  } catch (...) {
    done = [done = std::move(done), error = CurrentError()](Epoch base, const auto& failure) {
      done(base, failure.value_or(error));
    };
  }
  commits.WhenDurable(epoch, std::move(done));
}

}  // namespace nexus
