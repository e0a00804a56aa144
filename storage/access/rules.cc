#include "storage/access/rules.h"

#include <algorithm>
#include <set>
#include <tuple>

namespace nexus {

BoundRules::BoundRules(std::shared_ptr<const std::vector<AccessRule>> rules,
                       const IndexedState& state, const BoundRules* earlier)
    : source_(std::move(rules)), whole_schema_(state.schema) {
  for (const NameKind kind : kNameKinds) name_counts_[Raw(kind)] = state.Names(kind).size();
  const Dictionary& keys = state.Names(NameKind::kKey);
  for (const bool denies : {true, false}) {
    for (const AccessRule& rule : *source_) {
      const Dictionary& names =
          state.Names(rule.entity == EntityKind::kNode ? NameKind::kLabel : NameKind::kType);
      const std::optional<uint32_t> name =
          rule.label_or_type ? names.Find(*rule.label_or_type) : kAll;
      const std::optional<uint32_t> key = rule.key ? keys.Find(*rule.key) : kAll;
      if (rule.denies != denies || !name || !key) continue;
      (rule.is_read ? reads_ : traversals_)[Raw(rule.entity)].push_back(
          {denies, *name, *key, rule.condition ? &*rule.condition : nullptr,
           rule.condition ? keys.Find(rule.condition->key) : std::nullopt});
    }
  }
  for (size_t entity = 0; entity < traversals_.size(); ++entity) {
    traverses_all_[entity] = GrantsAll(traversals_[entity], kAll);
  }
  schema_ = earlier != nullptr && earlier->whole_schema_ == whole_schema_ ? earlier->schema_
                                                                          : ShownSchema();
}

bool BoundRules::Fits(const IndexedState& state) const {
  return state.schema == whole_schema_ && std::ranges::all_of(kNameKinds, [&](NameKind kind) {
           return state.Names(kind).size() == name_counts_[Raw(kind)];
         });
}

bool BoundRules::Rule::AppliesTo(const RuleSubject& subject) const {
  if (label_or_type != kAll && !subject.has(label_or_type)) return false;
  if (condition == nullptr) return true;
  const std::optional<Value> value = tested_key ? subject.find(KeyId{*tested_key}) : std::nullopt;
  return condition->is_met(value && value->type() != ValueType::kNull ? &*value : nullptr);
}

bool BoundRules::Decide(const Rules& rules, const RuleSubject& subject, uint32_t key) {
  for (const Rule& rule : rules) {
    if (rule.IsFor(key) && rule.AppliesTo(subject)) return !rule.denies;
  }
  return false;
}

bool BoundRules::GrantsAll(const Rules& rules, uint32_t key) {
  for (const Rule& rule : rules) {
    const bool is_general = rule.label_or_type == kAll && rule.condition == nullptr;
    if (rule.IsFor(key) && (rule.denies || is_general)) return !rule.denies;
  }
  return false;
}

bool BoundRules::GrantsSome(const Rules& rules, uint32_t label_or_type, uint32_t key) {
  for (const Rule& rule : rules) {
    const bool has_name = rule.label_or_type == kAll || rule.label_or_type == label_or_type;
    if (has_name && rule.IsFor(key) && (!rule.denies || rule.condition == nullptr))
      return !rule.denies;
  }
  return false;
}

bool BoundRules::MayTraverse(const RuleSubject& subject) const {
  return Decide(traversals_[Raw(subject.entity)], subject, kAll);
}

bool BoundRules::MayRead(const RuleSubject& subject, KeyId key) const {
  return Decide(reads_[Raw(subject.entity)], subject, Raw(key));
}

bool BoundRules::ReadsEverywhere(EntityKind entity, KeyId key) const {
  const Rules& reads = reads_[Raw(entity)];
  if (std::ranges::any_of(reads,
                          [&](const Rule& rule) { return rule.denies && rule.IsFor(Raw(key)); }))
    return false;
  // Whatever makes an entity visible must also make the property readable.
  return std::ranges::all_of(traversals_[Raw(entity)], [&](const Rule& traversal) {
    return traversal.denies || std::ranges::any_of(reads, [&](const Rule& read) {
             return !read.denies && read.IsFor(Raw(key)) &&
                    (read.label_or_type == kAll || read.label_or_type == traversal.label_or_type) &&
                    (read.condition == nullptr ||
                     (traversal.condition != nullptr &&
                      read.condition->text == traversal.condition->text));
           });
  });
}

bool BoundRules::Shows(const SchemaTarget& target) const {
  return std::ranges::any_of(target.LabelsOrTypes(), [&](uint32_t name) {
    return GrantsSome(traversals_[Raw(target.entity)], name, kAll) &&
           std::ranges::all_of(target.keys, [&](KeyId key) {
             return GrantsSome(reads_[Raw(target.entity)], name, Raw(key));
           });
  });
}

bool BoundRules::AreReadAlike(const SchemaTarget& target) const {
  const auto rules_of = [&](KeyId key) {
    std::set<std::tuple<bool, uint32_t, std::string_view>> found;
    for (const Rule& rule : reads_[Raw(target.entity)]) {
      if (!rule.IsFor(Raw(key))) continue;
      found.emplace(rule.denies, rule.label_or_type,
                    rule.condition != nullptr ? std::string_view(rule.condition->text) : "");
    }
    return found;
  };
  return std::ranges::all_of(target.keys, [&](KeyId key) {
    return ReadsEverywhere(target.entity, key) || rules_of(key) == rules_of(target.keys.front());
  });
}

std::shared_ptr<const Schema> BoundRules::ShownSchema() const {
  auto shown = std::make_shared<Schema>(*whole_schema_);
  std::erase_if(shown->indexes, [&](const IndexDefinition& index) {
    // A plan would take its order from a later key, which some entries may hide.
    return !Shows(index.target) || (index.kind == IndexKind::kRange && !AreReadAlike(index.target));
  });
  std::erase_if(shown->constraints,
                [&](const ConstraintDefinition& constraint) { return !Shows(constraint.target); });
  return shown;
}

}  // namespace nexus
