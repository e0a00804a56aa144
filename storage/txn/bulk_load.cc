#include "storage/txn/bulk_load.h"

#include "base/memory.h"
#include "storage/adjacency/builder.h"
#include "storage/schema/lookup.h"
#include "storage/txn/chain_heads.h"
#include "storage/txn/draft.h"
#include "storage/wal/load_log.h"

namespace nexus {

class BulkLoad::Impl : public Draft {
 public:
  Impl(WriterState& writer_state, TurnLock::Turn turn, std::unique_ptr<LoadLog> load_log)
      : Draft(writer_state, std::move(turn)), log(std::move(load_log)) {
    graph().indexes().draft().is_bulk_load = true;
    graph().pages().StartWritingBehind();
  }

  uint32_t InternAndLog(NameKind kind, std::string_view name) {
    const auto interned = Intern(kind, name);
    if (interned.second) Run([&] { Log(NameAdded{kind, interned.first, name}); });
    return interned.first;
  }

  // After a failure. The log must not pass for the next commit.
  void RemoveLog() {
    // Then only the next start can tell whether the load is committed.
    if (!log || writer().commits.failed_for_good()) return;
    try {
      RemoveUncommittedLoadLogs(writer().directory, base()->epoch);
    } catch (...) {
      writer().commits.Fail(CurrentError());
    }
  }

  // Call these within Run.
  void Log(const Change& change) const {
    if (log) log->Add(change);
  }

  RelId AddRelationship(TypeId type, NodeId start, NodeId end, std::span<const Property> properties,
                        std::optional<RelId> wanted = {}) {
    const RelId id =
        graph().AppendRelationship(type, start, heads[start], end, heads[end], properties, wanted);
    adjacency.Add({id, type, start, end});
    return id;
  }

  void EndRow() {
    graph().indexes().FlushIfFull([&] { KeepMemoryBounded(); });
    KeepMemoryBounded();
  }

  void KeepMemoryBounded() {
    graph().pages().Spill();
    // Pages with reused slots cannot be spilled.
    if (graph().pages().memory_bytes() > reuse_budget_bytes) graph().StopReusingSlots();
    CheckMemory(heads.memory_bytes() + adjacency.memory_bytes());
  }

  const std::unique_ptr<LoadLog> log;
  bool is_replay = false;
  const uint64_t reuse_budget_bytes =
      std::min(BatchBytes(writer().limits.max_transaction_bytes / 2),
               state().pages.cache().capacity_pages() * kPageBytes / 2);
  const Snapshot before{base()};
  ChainHeads heads{graph()};
  adjacency::Builder adjacency{writer().directory, graph().pages(), graph().adjacency()};
};

BulkLoad::BulkLoad(WriterState& writer, TurnLock::Turn turn, std::unique_ptr<LoadLog> log)
    : impl_(std::make_unique<Impl>(writer, std::move(turn), std::move(log))) {}
BulkLoad::BulkLoad(BulkLoad&&) noexcept = default;
BulkLoad& BulkLoad::operator=(BulkLoad&&) noexcept = default;
BulkLoad::~BulkLoad() = default;

const Snapshot& BulkLoad::before() const { return impl_->before; }

LabelId BulkLoad::InternLabel(std::string_view name) {
  return LabelId{impl_->InternAndLog(NameKind::kLabel, name)};
}

TypeId BulkLoad::InternType(std::string_view name) {
  return TypeId{impl_->InternAndLog(NameKind::kType, name)};
}

KeyId BulkLoad::InternKey(std::string_view name) {
  return KeyId{impl_->InternAndLog(NameKind::kKey, name)};
}

NodeId BulkLoad::CreateNode(std::span<const LabelId> labels, std::span<const Property> properties) {
  impl_->CheckValues(properties);
  return impl_->Run([&] {
    const NodeId node = impl_->graph().CreateNode(labels, properties);
    // The log lists them in order, and each once.
    if (labels.size() > 1) {
      impl_->Log(NodeChange{true, node, impl_->graph().Labels(node), properties});
    } else {
      impl_->Log(NodeChange{true, node, labels, properties});
    }
    impl_->EndRow();
    return node;
  });
}

RelId BulkLoad::CreateRelationship(TypeId type, NodeId start, NodeId end,
                                   std::span<const Property> properties) {
  impl_->CheckValues(properties);
  return impl_->Run([&] {
    const RelId id = impl_->AddRelationship(type, start, end, properties);
    impl_->Log(RelationshipChange{true, {id, type, start, end}, properties});
    impl_->EndRow();
    return id;
  });
}

void BulkLoad::PrefetchEndpoints(std::span<const NodeId> nodes) const {
  for (const NodeId node : nodes) impl_->heads.Prefetch(node);
}

void BulkLoad::SetDefinition(std::string_view name, std::string_view text) {
  impl_->CheckDefinition(name, text);
  impl_->Run([&] {
    impl_->graph().SetDefinition(name, text);
    impl_->Log(DefinitionSet{name, text});
  });
}

void BulkLoad::CreateConstraint(ConstraintDefinition constraint, const Cancellation& cancellation) {
  CheckName("name of a constraint", constraint.name, impl_->writer().limits);
  impl_->Run([&] {
    constraint.id = NextId(*impl_->graph().schema());
    impl_->graph().schema_editor().Create(constraint, [&] {
      cancellation.Check();
      impl_->KeepMemoryBounded();
    });
    impl_->Log(ConstraintChange{true, constraint});
  });
}

void BulkLoad::Replay(const Change& change) {
  impl_->is_replay = true;
  const auto* node = std::get_if<NodeChange>(&change);
  const auto* added = std::get_if<RelationshipChange>(&change);
  const auto* constraint = std::get_if<ConstraintChange>(&change);
  if (!(node != nullptr && node->created) && !(added != nullptr && added->created) &&
      !(constraint != nullptr && constraint->created) &&
      !std::holds_alternative<NameAdded>(change) &&
      !std::holds_alternative<DefinitionSet>(change) &&
      !std::holds_alternative<UpkeepDone>(change)) {
    throw Error(ErrorCode::kDataDamaged, "The log of an import has a change that no import makes.");
  }
  impl_->Run([&] {
    if (added != nullptr) {
      const auto& [id, type, start, end] = added->relationship;
      impl_->AddRelationship(type, start, end, added->properties, id);
    } else {
      nexus::Replay(change, impl_->graph(), [&] { impl_->KeepMemoryBounded(); });
    }
    if (!std::holds_alternative<UpkeepDone>(change)) impl_->Log(change);
    impl_->EndRow();
  });
}

Epoch BulkLoad::Commit(const Cancellation& cancellation) {
  const std::unique_ptr<Impl> load = std::move(impl_);
  const auto check = [&] {
    cancellation.Check();
    load->KeepMemoryBounded();
  };
  load->Run([&] {
    load->FinishIndexes(check);
    load->is_replay ? load->graph().SkipValidation() : load->graph().Validate();
    skipped_values_ = load->graph().indexes().TakeSkipped();
    load->heads.WriteBack(check);
    load->adjacency.Finish(check);
    check();
    load->graph().pages().StopWritingBehind();
  });
  const Epoch epoch = load->graph().commit_epoch();
  try {
    if (load->log) load->log->Finish();
    load->CommitByCheckpoint(epoch);
  } catch (const SyncFailure& failure) {
    load->writer().commits.Fail(failure);
    throw;
  } catch (...) {
    load->RemoveLog();
    throw;
  }
  return epoch;
}

}  // namespace nexus
