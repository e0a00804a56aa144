#include "cypher/runtime/context.h"

#include "cypher/runtime/random.h"
#include "cypher/value/stored.h"
#include "storage/spill/block_file.h"

namespace nexus::cypher {

void Context::EndBatch(Transaction::Outcome outcome) {
  transaction_.EndAndBeginAgain(outcome);
  NoteNewView();
}

bool Context::Resume(Transaction* batch) {
  const bool has_changes_of_batch = transaction_.Resume(batch);
  NoteNewView();
  return has_changes_of_batch;
}

absl::BitGen& Context::random() {
  absl::BitGen* repeatable = is_other_worker_ ? nullptr : transaction_.random();
  return repeatable != nullptr ? *repeatable : ThreadRandom();
}

void Context::NoteNewView() {
  view_ = &transaction_.view();
  ++batch_count_;
  last_label_names_ = {};
  deleted_nodes_ = {};
  deleted_relationships_ = {};
  ChargeForDeleted();
}

const Cancellation& Context::BeginLongWork() const {
  if (enforces_allowance_) throw AllowanceSpent();
  if (view_->reads() != nullptr) has_done_long_work_ = true;
  return cancellation_;
}

MemoryBudget::GrowthCheck Context::growth_check() {
  return [this](size_t bytes) {
    constexpr size_t kLargeBytes = size_t{1} << 20;
    if (enforces_allowance_ && bytes >= kLargeBytes && !is_writing_) throw AllowanceSpent();
    cancellation_.Check(bytes);
  };
}

void Context::set_allowance(std::chrono::microseconds allowance, bool writes) {
  is_writing_ = writes;
  enforces_allowance_ = true;
  allowance_end_ = Cancellation::Clock::now() + allowance;
  changes_before_allowance_ = view_->state().change_count;
}

bool Context::HasSpentAllowance() const {
  constexpr std::chrono::microseconds kTimePerChange{4};
  const auto changes =
      static_cast<int64_t>(view_->state().change_count - changes_before_allowance_);
  return has_done_long_work_ ||
         Cancellation::Clock::now() > allowance_end_ + changes * kTimePerChange;
}

bool Context::can_spill() const { return view_->state().spill_folder->is_enabled(); }

std::shared_ptr<BlockFile> Context::ShareBlockFile() {
  std::shared_ptr<BlockFile> file = block_file_.lock();
  if (!file) block_file_ = file = std::make_shared<BlockFile>(view_->state().spill_folder);
  return file;
}

void Context::CheckTime() {
  work_ = 0;
  MemoryBudget::Require(0);
  cancellation_.Check();
  if (enforces_allowance_ && HasSpentAllowance()) throw AllowanceSpent();
}

void Context::ThrowDeleted(const Datum& entity) {
  throw Error(ErrorCode::kNotFound, "{} {} has been deleted. Read what you need of it first.",
              entity.is(Kind::kNode) ? "Node" : "Relationship", entity.word())
      .Because("DeletedEntityAccess");
}

Datum Context::Property(const Datum& entity, KeyId key) const {
  RequireLive(entity);
  if (const Datum* value = deferred_.Find(entity, key)) return *value;
  std::optional<Value> value = entity.is(Kind::kNode)
                                   ? view_->FindProperty(entity.node(), key)
                                   : view_->FindProperty(entity.relationship(), key);
  if (!value) return {};
  if (const auto* integer = value->If<int64_t>()) return Datum::Integer(*integer);
  return FromStored(std::move(*value));
}

Datum Context::Property(const Datum& entity, std::string_view key) const {
  RequireLive(entity);
  const std::optional<KeyId> id = view_->FindKey(key);
  return id ? Property(entity, *id) : Datum();
}

Datum Context::Properties(const Datum& entity) const {
  RequireLive(entity);
  Entries entries;
  for (auto& [key, value] : entity.is(Kind::kNode) ? view_->Properties(entity.node())
                                                   : view_->Properties(entity.relationship())) {
    if (value.type() == ValueType::kNull) continue;
    const Datum* newer = deferred_.Find(entity, key);
    entries.push_back(
        {std::string(view_->Name(key)), newer != nullptr ? *newer : FromStored(std::move(value))});
  }
  return Datum::Map(std::move(entries));
}

Datum Context::Labels(const Datum& node) {
  RequireLive(node);
  std::vector<LabelId> labels = view_->Labels(node.node());
  Tick(labels.size() / 8);
  if (last_label_names_.is_null() || labels != last_labels_) {
    Items names;
    names.reserve(labels.size());
    for (const LabelId label : labels) names.push_back(Datum::String(view_->Name(label)));
    last_label_names_ = Datum::List(std::move(names));
    last_labels_ = std::move(labels);
  }
  return last_label_names_;
}

Value Context::Storable(const Datum& value) {
  Tick(value.weight() / 64);
  if (!nested_properties_) RequireFlatProperty(value);
  return ToStored(value);
}

Relationship Context::Describe(RelId relationship) const {
  if (const auto live = view_->FindRelationship(relationship)) return *live;
  const auto deleted = deleted_relationships_.find(relationship);
  if (deleted == deleted_relationships_.end()) ThrowDeleted(Datum::Of(relationship));
  return deleted->second;
}

void Context::NoteDeleted(NodeId node) {
  deleted_nodes_.insert(node);
  ChargeForDeleted();
}

void Context::NoteDeleted(const Relationship& relationship) {
  deleted_relationships_.emplace(relationship.id, relationship);
  ChargeForDeleted();
}

void Context::NoteDeletedBy(const Context& nested) {
  deleted_nodes_.insert(nested.deleted_nodes_.begin(), nested.deleted_nodes_.end());
  deleted_relationships_.insert(nested.deleted_relationships_.begin(),
                                nested.deleted_relationships_.end());
  ChargeForDeleted();
}

void Context::ChargeForDeleted() {
  deleted_memory_.Resize(deleted_nodes_.capacity() * sizeof(NodeId) +
                         deleted_relationships_.capacity() * sizeof(Relationship));
}

}  // namespace nexus::cypher
