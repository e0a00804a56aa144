// What one user may see of a graph. The rules are Neo4j's:
//
//  1. A node is visible if a rule grants traversing it, by any of its labels, and none denies that.
//     A visible node shows all its labels.
//  2. A relationship is visible likewise, by its type, if both its ends are visible too.
//  3. A property of a visible entity can be read if a rule grants that, and none denies it.
//  4. A rule with a condition applies to the entities that meet it. It tests the stored value, even
//     one that the user may not read.
#pragma once

#include <absl/functional/function_ref.h>

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "storage/index/indexed_state.h"

namespace nexus {

struct AccessRule {
  struct Condition {
    std::string key;
    std::string text;  // Equal for equal conditions.
    // Gets null for an entity without that property.
    std::function<bool(const Value*)> is_met;
  };

  bool denies = false;
  bool is_read = false;  // Otherwise it is about traversing.
  EntityKind entity{};
  std::optional<std::string> label_or_type;  // Empty for all.
  std::optional<std::string> key;            // Likewise, for reading.
  std::optional<Condition> condition;
};

// A node or relationship as rules see it.
struct RuleSubject {
  EntityKind entity;
  absl::FunctionRef<bool(uint32_t label_or_type)> has;
  absl::FunctionRef<std::optional<Value>(KeyId)> find;
};

// Rules with the ids that their names have in one state. Usable from any thread.
class BoundRules {
 public:
  // With `earlier`, an unchanged schema keeps its address.
  BoundRules(std::shared_ptr<const std::vector<AccessRule>> rules, const IndexedState& state,
             const BoundRules* earlier);

  // Whether the state has no other names, and the same schema.
  bool Fits(const IndexedState& state) const;

  // Neither looks at the ends of a relationship.
  bool MayTraverse(const RuleSubject& subject) const;
  bool MayRead(const RuleSubject& subject, KeyId key) const;

  bool TraversesAll(EntityKind entity) const { return traverses_all_[Raw(entity)]; }
  // Whether the property can be read on everything that is visible.
  bool ReadsEverywhere(EntityKind entity, KeyId key) const;

  // Whether the rules grant something of the target, as an index or a constraint has it.
  bool Shows(const SchemaTarget& target) const;
  // With only those indexes and constraints.
  const std::shared_ptr<const Schema>& schema() const { return schema_; }

 private:
  static constexpr uint32_t kAll = UINT32_MAX;

  struct Rule {
    bool IsFor(uint32_t wanted_key) const { return key == kAll || key == wanted_key; }
    bool AppliesTo(const RuleSubject& subject) const;

    bool denies;
    uint32_t label_or_type;
    uint32_t key;
    const AccessRule::Condition* condition;
    std::optional<uint32_t> tested_key;
  };
  // Denials come first.
  using Rules = std::vector<Rule>;

  static bool Decide(const Rules& rules, const RuleSubject& subject, uint32_t key);
  static bool GrantsAll(const Rules& rules, uint32_t key);
  static bool GrantsSome(const Rules& rules, uint32_t label_or_type, uint32_t key);
  bool AreReadAlike(const SchemaTarget& target) const;
  std::shared_ptr<const Schema> ShownSchema() const;

  const std::shared_ptr<const std::vector<AccessRule>> source_;
  const std::shared_ptr<const Schema> whole_schema_;
  std::array<uint32_t, kNameKinds.size()> name_counts_{};
  // Each by EntityKind.
  std::array<Rules, 2> traversals_;
  std::array<Rules, 2> reads_;
  std::array<bool, 2> traverses_all_{};
  std::shared_ptr<const Schema> schema_;
};

}  // namespace nexus
