#include "storage/txn/write_transaction.h"

#include "storage/schema/lookup.h"
#include "storage/store/value_codec.h"
#include "storage/txn/draft.h"
#include "storage/wal/change.h"

namespace nexus {

// Makes each change in the draft and lists it for the WAL.
class WriteTransaction::Impl : public Draft {
 public:
  using Draft::Draft;

  // Call it within Run.
  void Log(const Change& change) {
    Encoder out(changes_);
    EncodeChange(out, change);
    scope_.Note(change);
    if (restriction) restriction->NoteWrite();
    CheckMemory(changes_.size());
  }

  uint32_t InternAndLog(NameKind kind, std::string_view name) {
    const auto interned = Intern(kind, name);
    if (interned.second) Run([&] { Log(NameAdded{kind, interned.first, name}); });
    return interned.first;
  }

  // A hidden entity gets the error of one that does not exist.
  template <typename Id>
  void RequireVisible(Id id) {
    if (!restriction) return;
    if (!restriction->Shows(id)) throw Missing(id);
    restriction->NoteChanged(EntityOf(id), Raw(id));
  }

  // The message of a check over many entities names and quotes them.
  void Validating(absl::FunctionRef<void()> work) {
    try {
      Run(work);
    } catch (const Error& error) {
      const bool is_constraint = error.code() == ErrorCode::kConstraintViolation;
      if (!restriction || (!is_constraint && error.reason() != "InvalidVector")) throw;
      throw Error(
          error.code(),
          "{} The details are left out, as they may tell of data that you may not see.",
          is_constraint ? "A constraint would be broken." : "A vector does not fit its index.")
          .Because(error.reason());
    }
  }

  bool SetLabel(NodeId node, LabelId label, bool present) {
    RequireVisible(node);
    return Run([&] {
      if (!graph().SetLabel(node, label, present)) return false;
      Log(LabelChange{present, node, graph().Labels(node), label});
      return true;
    });
  }

  template <typename Id>
  bool SetProperty(Id owner, KeyId key, const Value* after) {
    if (after != nullptr) CheckValue(key, *after);
    RequireVisible(owner);
    const bool is_hidden = restriction && !restriction->MayRead(EntityOf(owner), Raw(owner), key);
    if (is_hidden && after == nullptr) return false;
    return Run([&] {
      const std::optional<Value> before = graph().LookUpProperty(owner, key);
      // To skip the write would confirm a guess at a hidden value.
      if (before && after ? !is_hidden && Identical(*before, *after) : !before && !after)
        return false;
      graph().SetProperty(owner, key, after);
      const PropertyChange change{key, before ? &*before : nullptr, after};
      if constexpr (std::is_same_v<Id, NodeId>) {
        Log(NodePropertyChange{owner, graph().LookUpLabels(owner), change});
      } else {
        Log(RelationshipPropertyChange{graph().FindRelationship(owner).value(), change});
      }
      return true;
    });
  }

  template <typename Logged, typename Definition>
  void Create(Definition definition, const Cancellation& cancellation) {
    CheckName("name of an index or constraint", definition.name, writer().limits);
    Validating([&] {
      definition.id = NextId(*graph().schema());
      graph().schema_editor().Create(definition, [&] {
        cancellation.Check();
        CheckMemory(changes_.size());
      });
      Log(Logged{true, definition});
    });
  }

  // Returns the epoch to wait for.
  Epoch Submit() {
    Validating([&] { graph().Validate(); });
    return changes_.empty() ? base()->epoch : CommitToLog(std::move(changes_), std::move(scope_));
  }

  std::optional<Restriction> restriction;
  std::function<void(SchemaChange)> check_schema_change = [](SchemaChange) {};

 private:
  std::string changes_;
  CommitScope scope_;
};

WriteTransaction::WriteTransaction(WriterState& writer, TurnLock::Turn turn)
    : WriteTransaction(std::make_unique<Impl>(writer, std::move(turn))) {}
WriteTransaction::WriteTransaction(std::unique_ptr<Impl> impl)
    : GraphView(&impl->state()), impl_(std::move(impl)) {}
WriteTransaction::WriteTransaction(WriteTransaction&&) noexcept = default;
WriteTransaction& WriteTransaction::operator=(WriteTransaction&&) noexcept = default;
WriteTransaction::~WriteTransaction() = default;

void WriteTransaction::Restrict(std::shared_ptr<AccessRules> rules) {
  set_restriction(&impl_->restriction.emplace(std::move(rules), state()));
}

void WriteTransaction::GuardSchema(std::function<void(SchemaChange)> check) {
  impl_->check_schema_change = std::move(check);
}

LabelId WriteTransaction::InternLabel(std::string_view name) {
  return LabelId{impl_->InternAndLog(NameKind::kLabel, name)};
}

TypeId WriteTransaction::InternType(std::string_view name) {
  return TypeId{impl_->InternAndLog(NameKind::kType, name)};
}

KeyId WriteTransaction::InternKey(std::string_view name) {
  return KeyId{impl_->InternAndLog(NameKind::kKey, name)};
}

NodeId WriteTransaction::CreateNode(std::span<const LabelId> labels,
                                    std::span<const Property> properties) {
  impl_->CheckValues(properties);
  return impl_->Run([&] {
    const NodeId node = impl_->graph().CreateNode(labels, properties);
    if (impl_->restriction) impl_->restriction->NoteCreated(EntityKind::kNode, Raw(node));
    impl_->Log(NodeChange{true, node, Labels(node), properties});
    return node;
  });
}

RelId WriteTransaction::CreateRelationship(TypeId type, NodeId start, NodeId end,
                                           std::span<const Property> properties) {
  impl_->CheckValues(properties);
  impl_->RequireVisible(start);
  impl_->RequireVisible(end);
  return impl_->Run([&] {
    const RelId id = impl_->graph().CreateRelationship(type, start, end, properties);
    if (impl_->restriction) impl_->restriction->NoteCreated(EntityKind::kRelationship, Raw(id));
    impl_->Log(RelationshipChange{true, {id, type, start, end}, properties});
    return id;
  });
}

void WriteTransaction::DeleteNode(NodeId node) {
  impl_->RequireVisible(node);
  if (is_restricted() && impl_->graph().Degree(node, Direction::kBoth, TypeFilter::Any()) > 0) {
    throw Error(ErrorCode::kNodeHasRelationships,
                "Node {} still has relationships, which you may not all see. It can be deleted "
                "once they are.",
                node);
  }
  impl_->Run([&] {
    const std::vector<LabelId> labels = Labels(node);
    const std::vector<Property> properties = impl_->graph().Properties(node);
    impl_->graph().DeleteNode(node);
    impl_->Log(NodeChange{false, node, labels, properties});
  });
}

void WriteTransaction::DeleteRelationship(RelId relationship) {
  impl_->RequireVisible(relationship);
  impl_->Run([&] {
    const std::optional<Relationship> found = FindRelationship(relationship);
    const std::vector<Property> properties = impl_->graph().Properties(relationship);
    impl_->graph().DeleteRelationship(relationship);
    impl_->Log(RelationshipChange{false, found.value(), properties});
  });
}

void WriteTransaction::Detach(NodeId node, const Cancellation& cancellation) {
  std::vector<RelId> relationships;
  ForEachNeighbor(node, Direction::kBoth, TypeFilter::Any(), [&](const Neighbor& neighbor) {
    relationships.push_back(neighbor.relationship);
  });
  for (size_t i = 0; i < relationships.size(); ++i) {
    if (i % 1024 == 1023) impl_->Run([&] { cancellation.Check(); });
    DeleteRelationship(relationships[i]);
  }
}

bool WriteTransaction::AddLabel(NodeId node, LabelId label) {
  return impl_->SetLabel(node, label, true);
}

bool WriteTransaction::RemoveLabel(NodeId node, LabelId label) {
  return impl_->SetLabel(node, label, false);
}

bool WriteTransaction::SetProperty(NodeId node, KeyId key, const Value& value) {
  return impl_->SetProperty(node, key, &value);
}

bool WriteTransaction::SetProperty(RelId relationship, KeyId key, const Value& value) {
  return impl_->SetProperty(relationship, key, &value);
}

bool WriteTransaction::RemoveProperty(NodeId node, KeyId key) {
  return impl_->SetProperty(node, key, nullptr);
}

bool WriteTransaction::RemoveProperty(RelId relationship, KeyId key) {
  return impl_->SetProperty(relationship, key, nullptr);
}

void WriteTransaction::SetDefinition(std::string_view name, std::optional<std::string_view> text) {
  impl_->CheckDefinition(name, text.value_or(""));
  impl_->Run([&] {
    // Logged first: `name` may point into the definition that goes.
    impl_->Log(DefinitionSet{name, text});
    impl_->graph().SetDefinition(name, text);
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
  impl_->check_schema_change(index.expires ? SchemaChange::kExpiringIndex : SchemaChange::kIndex);
  index.is_unique = false;
  impl_->Create<IndexChange>(std::move(index), cancellation);
}

void WriteTransaction::CreateConstraint(ConstraintDefinition constraint,
                                        const Cancellation& cancellation) {
  impl_->check_schema_change(SchemaChange::kConstraint);
  impl_->Create<ConstraintChange>(std::move(constraint), cancellation);
}

void WriteTransaction::DropIndex(std::string_view name) {
  impl_->check_schema_change(SchemaChange::kIndex);
  impl_->Run(
      [&] { impl_->Log(IndexChange{false, impl_->graph().schema_editor().DropIndex(name)}); });
}

void WriteTransaction::DropConstraint(std::string_view name) {
  impl_->check_schema_change(SchemaChange::kConstraint);
  impl_->Run([&] {
    impl_->Log(ConstraintChange{false, impl_->graph().schema_editor().DropConstraint(name)});
  });
}

void WriteTransaction::CheckIndexes() {
  impl_->Validating([&] { impl_->graph().indexes().Validate(); });
}

std::vector<std::string> WriteTransaction::TakeSkippedValues() {
  std::vector<std::string> skipped = impl_->graph().indexes().TakeSkipped();
  // They may tell of hidden ones.
  return is_restricted() ? std::vector<std::string>() : skipped;
}

Epoch WriteTransaction::Commit() {
  GroupCommit& commits = impl_->writer().commits;
  const GroupCommit::EpochHold hold(commits);
  Epoch epoch = impl_->base()->epoch;
  try {
    epoch = std::exchange(impl_, nullptr)->Submit();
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
  GroupCommit& commits = impl_->writer().commits;
  const GroupCommit::EpochHold hold(commits);
  Epoch epoch = impl_->base()->epoch;
  try {
    epoch = std::exchange(impl_, nullptr)->Submit();
  } catch (...) {
    done = [done = std::move(done), error = CurrentError()](Epoch base, const auto& failure) {
      done(base, failure.value_or(error));
    };
  }
  commits.WhenDurable(epoch, std::move(done));
}

}  // namespace nexus
