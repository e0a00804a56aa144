#include "storage/txn/draft.h"

#include "base/scheduler/job.h"

namespace nexus {

Draft::Draft(WriterState& writer, TurnLock::Turn turn, IdReservation ids)
    : writer_(writer),
      turn_(std::move(turn)),
      ids_(std::move(ids)),
      base_(writer.head),
      state_(std::make_shared<GraphState>(GraphState::Following{*base_})),
      graph_(*base_, *state_, writer.strings, &ids_) {
  NEXUS_ASSERT(turn_.get() == &writer.lock);
  SetLimits();
}

Draft::Draft(WriterState& writer, SharedState base, PageRoot::Place place)
    : writer_(writer),
      ids_(writer.ids, true),
      base_(std::move(base)),
      state_(std::make_shared<GraphState>(GraphState::Following{*base_, place})),
      graph_(*base_, *state_, writer.strings, &ids_) {
  SetLimits();
}

void Draft::SetLimits() {
  graph_.indexes().draft().max_batch_bytes = writer_.limits.max_transaction_bytes / 4;
  graph_.indexes().draft().max_vector_dimensions = writer_.limits.max_vector_dimensions;
}

void Draft::CheckValues(std::span<const Property> properties) const {
  for (const Property& property : properties) CheckValue(property.key, property.value);
}

void Draft::CheckValue(KeyId key, const Value& value) const {
  try {
    nexus::CheckValue(value, writer_.limits);
  } catch (const Error& error) {
    if (Raw(key) >= graph_.key_count()) throw;
    throw Error(error.code(), "Property {}: {}", Quoted(graph_.Name(key)), error.what());
  }
}

void Draft::CheckDefinition(std::string_view name, std::string_view text) const {
  CheckName("definition's name", name, writer_.limits);
  nexus::CheckValue(Blob{std::string(text)}, writer_.limits);
}

void Draft::CheckMemory(uint64_t other_bytes) {
  const uint64_t own_bytes = graph_.memory_bytes();
  if (own_bytes + other_bytes > writer_.limits.max_transaction_bytes) {
    throw Error(ErrorCode::kLimitExceeded,
                "The transaction needs more memory than max_transaction_bytes ({}), and is rolled "
                "back. Split it, or raise the limit.",
                writer_.limits.max_transaction_bytes);
  }
  CheckQuotas(own_bytes + other_bytes);
  constexpr uint64_t kStepBytes = uint64_t{512} << 10;
  if (own_bytes + other_bytes < granted_bytes_ + kStepBytes) return;
  granted_bytes_ = own_bytes + other_bytes;
  // The list of changes is copied as it grows, and again for the WAL.
  RequireMemory(kStepBytes + other_bytes);
}

void Draft::CheckQuotas(uint64_t memory_bytes) {
  const uint64_t max_memory_bytes = writer_.max_memory_bytes.load(std::memory_order_relaxed);
  if (max_memory_bytes != 0 && memory_bytes > max_memory_bytes) {
    throw Error(ErrorCode::kLimitExceeded,
                "The transaction needs more memory than the database's maxMemoryBytes ({}), and is "
                "rolled back. Split it, or raise the quota.",
                max_memory_bytes);
  }
  const uint64_t max_disk_bytes = writer_.max_disk_bytes.load(std::memory_order_relaxed);
  // Such a fork's size counts other transactions' slots. Its changes are checked at its commit.
  if (max_disk_bytes == 0 || !graph_.pages().can_join_line()) return;
  const auto live_bytes = [](const GraphState& state) {
    return PagedBytes(state) - std::min(PagedBytes(state), state.space.dead_bytes);
  };
  // A database that is over its quota can still shrink.
  if (live_bytes(*state_) <= std::max(max_disk_bytes, live_bytes(*base_))) return;
  throw Error(ErrorCode::kLimitExceeded,
              "The database would take more than its maxDiskBytes ({}), so the transaction is "
              "rolled back. Delete something, or raise the quota.",
              max_disk_bytes);
}

void Draft::FinishIndexes(CheckForStop check) {
  if (const std::optional<uint64_t> bytes = graph_.indexes().Finish(check)) RequireMemory(*bytes);
}

std::pair<uint32_t, bool> Draft::Intern(NameKind kind, std::string_view name) {
  constexpr std::array kWords = {"label", "relationship type", "property key"};
  if (const std::optional<uint32_t> id = state_->Names(kind).Find(name)) return {*id, false};
  CheckName(kWords[Raw(kind)], name, writer_.limits);
  return {Run([&] { return graph_.AddName(kind, name); }), true};
}

void Draft::Follow(std::span<const SharedCommit> commits, CheckForStop check) {
  constexpr uint64_t kChangesPerCheck = 64;
  uint64_t count = 0;
  for (const SharedCommit& commit : commits) {
    graph_.BeginCommit(commit->epoch);
    Decoder in(commit->changes, "A commit");
    DecodeChanges(in, [&](const Change& change) {
      if (++count % kChangesPerCheck == 0) check();
      Replay(change, graph_, check);
    });
  }
}

void Draft::JoinLine(TurnLock::Turn turn) {
  NEXUS_ASSERT(is_fork() && turn.get() == &writer_.lock);
  turn_ = std::move(turn);
  Run([&] { graph_.pages().JoinLine(); });
}

TurnLock::Turn Draft::CommitToLog(std::string changes, CommitScope scope) {
  NEXUS_ASSERT(turn_ && !changes.empty() && writer_.head == base_);
  Run([&] { FinishIndexes([] { RequireMemory(0); }); });
  if (writer_.commits.failed()) throw writer_.commits.ReadOnlyError();
  state_->epoch = graph_.commit_epoch();
  writer_.commits.Submit(state_, std::move(changes), std::move(scope));
  state_->pages.Freeze();
  writer_.head = std::move(state_);
  ids_.Keep();
  return std::move(turn_);
}

void Draft::Publish() {
  NEXUS_ASSERT(turn_ && writer_.head == base_ && writer_.commits.durable() == base_);
  state_->pages.Freeze();
  writer_.head = state_;
  writer_.commits.Publish(std::move(state_));
  turn_.reset();
}

void Draft::CommitByCheckpoint(Epoch epoch) {
  ThrowIfBroken();
  NEXUS_ASSERT(writer_.head == base_ && writer_.commits.durable() == base_);
  NEXUS_ASSERT(epoch == base_->epoch || epoch == Next(base_->epoch));
  if (epoch != base_->epoch) CheckQuotas(0);
  state_->epoch = epoch;
  const auto keep = [&] {
    state_->pages.Freeze();
    writer_.head = state_;
    ids_.Keep();
  };
  try {
    writer_.checkpoint(*state_);
  } catch (...) {
    // The stores may now hold some of the draft's pages. A rollback would let the cache drop the
    // earlier versions of those, which snapshots still need.
    if (writer_.commits.failed_for_good()) keep();
    throw;
  }
  keep();
  writer_.commits.Publish(std::move(state_));
  turn_.reset();
}

void Draft::NoteFailure() {
  const Error error = CurrentError();
  const bool changed_nothing = error.code() == ErrorCode::kNotFound ||
                               error.code() == ErrorCode::kInvalidArgument ||
                               error.code() == ErrorCode::kNodeHasRelationships ||
                               error.code() == ErrorCode::kSchemaConflict;
  if (!changed_nothing) failure_ = error;
}

}  // namespace nexus
