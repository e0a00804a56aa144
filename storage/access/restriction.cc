#include "storage/access/restriction.h"

#include <algorithm>
#include <bit>
#include <random>

#include "storage/store/node_labels.h"

namespace nexus {
namespace {

constexpr uint64_t kSampledEntities = 16384;

uint64_t SlotsOf(const PageRoot& pages, EntityKind entity) {
  return entity == EntityKind::kNode ? SlotCount<NodeRecord>(pages) : SlotCount<RelRecord>(pages);
}

template <typename Decide>
bool AsSubject(EntityKind entity, const StoredEntity& stored, const Decide& decide) {
  const auto has = [&](uint32_t label_or_type) { return stored.IsIn({entity, label_or_type}); };
  const auto find = [&](KeyId key) { return stored.Find(key); };
  return decide(RuleSubject{entity, has, find});
}

}  // namespace

std::vector<std::string> AccessRules::ConditionKeys() const {
  std::vector<std::string> keys;
  for (const AccessRule& rule : *rules_) {
    if (rule.condition) keys.push_back(rule.condition->key);
  }
  return keys;
}

Restriction::Restriction(std::shared_ptr<AccessRules> rules, const IndexedState& state)
    : rules_(std::move(rules)), state_(state) {
  AccessRules& shared = *rules_;
  const MutexLock lock(shared.mutex_);
  bound_ = shared.bound_;
  // A draft may start from a commit that fails, whose ids of names are then used again.
  if (!bound_ || !bound_->Fits(state))
    bound_ = std::make_shared<BoundRules>(shared.rules_, state, bound_.get());
  const uint64_t sequence = state.pages.sequence();
  if (state.pages.is_draft() || sequence < shared.sequence_) {
    findings_ = std::make_shared<AccessRules::Findings>();
    return;
  }
  if (!shared.findings_ || sequence > shared.sequence_)
    shared.findings_ = std::make_shared<AccessRules::Findings>();
  shared.sequence_ = sequence;
  shared.bound_ = bound_;
  findings_ = shared.findings_;
}

void Restriction::NoteWrite() {
  if (!bound_->Fits(state_))
    bound_ = std::make_shared<BoundRules>(rules_->rules_, state_, bound_.get());
  findings_->counts = {};
  findings_->by_index.clear();
}

bool Restriction::MayTraverse(EntityKind entity, const StoredEntity& stored) const {
  return stored.is_live() &&
         (bound_->TraversesAll(entity) || created_[Raw(entity)].contains(stored.id()) ||
          changed_[Raw(entity)].contains(stored.id()) ||
          AsSubject(entity, stored,
                    [&](const RuleSubject& subject) { return bound_->MayTraverse(subject); }));
}

bool Restriction::Shows(EntityKind entity, uint64_t id) const {
  if (!MayTraverse(entity, {state_.pages, entity, id})) return false;
  if (entity == EntityKind::kNode || bound_->TraversesAll(EntityKind::kNode)) return true;
  const auto record = ReadRecord<RelRecord>(state_.pages, id);
  return Shows(NodeId{record.src_id}) && Shows(NodeId{record.dst_id});
}

bool Restriction::Shows(const Neighbor& neighbor) const {
  constexpr EntityKind kKind = EntityKind::kRelationship;
  return (bound_->TraversesAll(kKind) ||
          MayTraverse(kKind, {state_.pages, kKind, Raw(neighbor.relationship)})) &&
         (bound_->TraversesAll(EntityKind::kNode) || Shows(neighbor.node));
}

bool Restriction::MayRead(EntityKind entity, uint64_t id, KeyId key) const {
  return created_[Raw(entity)].contains(id) ||
         AsSubject(entity, {state_.pages, entity, id},
                   [&](const RuleSubject& subject) { return bound_->MayRead(subject, key); });
}

bool Restriction::ShowsWith(EntityKind entity, uint64_t id, std::span<const KeyId> keys) const {
  return Shows(entity, id) &&
         std::ranges::all_of(keys, [&](KeyId key) { return MayRead(entity, id, key); });
}

std::shared_ptr<const VisibleCounts> Restriction::CountEvery(EntityKind entity,
                                                             uint64_t stride) const {
  const bool is_node = entity == EntityKind::kNode;
  auto counts = std::make_shared<VisibleCounts>();
  counts->by_name.resize(state_.Names(is_node ? NameKind::kLabel : NameKind::kType).size());
  const uint64_t slots = SlotsOf(state_.pages, entity);
  std::minstd_rand random(static_cast<uint32_t>(stride));
  for (uint64_t first = 0; first < slots; first += stride) {
    const uint64_t id = first + (stride > 1 ? random() % stride : 0);
    if (!Shows(entity, id)) continue;
    counts->total += stride;
    if (!is_node) {
      counts->by_name.at(Raw(ReadRecord<RelRecord>(state_.pages, id).type_id)) += stride;
      continue;
    }
    for (const LabelId label : ReadLabels(state_.pages, ReadRecord<NodeRecord>(state_.pages, id))) {
      counts->by_name.at(Raw(label)) += stride;
    }
  }
  return counts;
}

std::shared_ptr<const VisibleCounts> Restriction::Count(EntityKind entity) const {
  MutexLock lock(rules_->mutex_);
  std::shared_ptr<const VisibleCounts> counts = findings_->counts[Raw(entity)];
  if (counts) return counts;
  WhileUnlocked(lock, [&] { counts = CountEvery(entity, 1); });
  return findings_->counts[Raw(entity)] = counts;
}

std::shared_ptr<const VisibleCounts> Restriction::Estimate(EntityKind entity,
                                                           uint64_t change_count) const {
  const uint64_t slots = SlotsOf(state_.pages, entity);
  MutexLock lock(rules_->mutex_);
  AccessRules::Estimate last = rules_->estimates_[Raw(entity)];
  const uint64_t changes =
      std::max(change_count, last.change_count) - std::min(change_count, last.change_count);
  if (last.counts && changes * 10 <= slots) return last.counts;
  WhileUnlocked(lock, [&] {
    last = {change_count, CountEvery(entity, std::bit_ceil(slots / kSampledEntities + 1))};
  });
  rules_->estimates_[Raw(entity)] = last;
  return last.counts;
}

std::shared_ptr<const void> Restriction::Remember(
    uint32_t index_id, absl::FunctionRef<std::shared_ptr<const void>()> make) const {
  MutexLock lock(rules_->mutex_);
  std::shared_ptr<const void> made = findings_->by_index[index_id];
  if (made) return made;
  WhileUnlocked(lock, [&] { made = make(); });
  return findings_->by_index[index_id] = made;
}

}  // namespace nexus
