#include "storage/txn/bulk_load.h"

#include "base/memory.h"
#include "storage/adjacency/builder.h"
#include "storage/schema/lookup.h"
#include "storage/txn/chain_heads.h"
#include "storage/txn/draft.h"

namespace nexus {

class BulkLoad::Impl : public Draft {
 public:
  Impl(WriterState& writer_state, TurnLock::Turn turn) : Draft(writer_state, std::move(turn)) {
    graph().indexes().draft().is_bulk_load = true;
    graph().pages().StartWritingBehind();
  }

  // Call these within Run.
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

  const uint64_t reuse_budget_bytes =
      std::min(BatchBytes(writer().limits.max_transaction_bytes / 2),
               state().pages.cache().capacity_pages() * kPageBytes / 2);
  const Snapshot before{base()};
  ChainHeads heads{graph()};
  adjacency::Builder adjacency{writer().directory, graph().pages(), graph().adjacency()};
};

BulkLoad::BulkLoad(WriterState& writer, TurnLock::Turn turn)
    : impl_(std::make_unique<Impl>(writer, std::move(turn))) {}
BulkLoad::BulkLoad(BulkLoad&&) noexcept = default;
BulkLoad& BulkLoad::operator=(BulkLoad&&) noexcept = default;
BulkLoad::~BulkLoad() = default;

const Snapshot& BulkLoad::before() const { return impl_->before; }

LabelId BulkLoad::InternLabel(std::string_view name) {
  return LabelId{impl_->Intern(NameKind::kLabel, name).first};
}

TypeId BulkLoad::InternType(std::string_view name) {
  return TypeId{impl_->Intern(NameKind::kType, name).first};
}

KeyId BulkLoad::InternKey(std::string_view name) {
  return KeyId{impl_->Intern(NameKind::kKey, name).first};
}

NodeId BulkLoad::CreateNode(std::span<const LabelId> labels, std::span<const Property> properties) {
  impl_->CheckValues(properties);
  return impl_->Run([&] {
    const NodeId node = impl_->graph().CreateNode(labels, properties);
    impl_->EndRow();
    return node;
  });
}

RelId BulkLoad::CreateRelationship(TypeId type, NodeId start, NodeId end,
                                   std::span<const Property> properties) {
  impl_->CheckValues(properties);
  return impl_->Run([&] {
    const RelId id = impl_->graph().AppendRelationship(type, start, impl_->heads[start], end,
                                                       impl_->heads[end], properties);
    impl_->adjacency.Add({id, type, start, end});
    impl_->EndRow();
    return id;
  });
}

void BulkLoad::PrefetchEndpoints(std::span<const NodeId> nodes) const {
  for (const NodeId node : nodes) impl_->heads.Prefetch(node);
}

void BulkLoad::SetDefinition(std::string_view name, std::string_view text) {
  impl_->CheckDefinition(name, text);
  impl_->Run([&] { impl_->graph().SetDefinition(name, text); });
}

void BulkLoad::CreateConstraint(ConstraintDefinition constraint, const Cancellation& cancellation) {
  CheckName("name of a constraint", constraint.name, impl_->writer().limits);
  impl_->Run([&] {
    constraint.id = NextId(*impl_->graph().schema());
    impl_->graph().schema_editor().Create(constraint, [&] {
      cancellation.Check();
      impl_->KeepMemoryBounded();
    });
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
    load->graph().Validate();
    skipped_values_ = load->graph().indexes().TakeSkipped();
    load->heads.WriteBack(check);
    load->adjacency.Finish(check);
    check();
    load->graph().pages().StopWritingBehind();
  });
  const Epoch epoch = load->graph().commit_epoch();
  load->CommitByCheckpoint(epoch);
  return epoch;
}

}  // namespace nexus
