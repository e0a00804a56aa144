#include "storage/graph/constraint_check.h"

#include <algorithm>

#include "base/value/debug_text.h"
#include "storage/schema/lookup.h"

namespace nexus {
namespace {

constexpr uint32_t Bit(ValueType type) { return uint32_t{1} << Raw(type); }

// An unsigned integer also counts as what a query sees in it.
uint32_t TypesOf(const Value& value) {
  const uint64_t* number = value.If<uint64_t>();
  if (number == nullptr) return Bit(value.type());
  return Bit(value.type()) | Bit(*number <= INT64_MAX ? ValueType::kInt : ValueType::kFloat);
}

// The elements of a list must all be of one allowed type. A vector counts as a list of floats.
bool Allows(AllowedTypes allowed, const Value& value) {
  const bool allows_lists = (allowed.values & Bit(ValueType::kList)) != 0;
  if (const List* list = value.If<List>()) {
    uint32_t common = allowed.list_elements;
    for (const Value& item : *list) common &= TypesOf(item);
    return allows_lists && (list->empty() || common != 0);
  }
  if (const Vector* vector = value.If<Vector>(); vector != nullptr && allows_lists) {
    if (vector->empty() || (allowed.list_elements & Bit(ValueType::kFloat)) != 0) return true;
  }
  return (allowed.values & TypesOf(value)) != 0;
}

std::string AllowedText(AllowedTypes allowed) {
  std::string text;
  const auto add = [&](uint32_t types, std::string_view before) {
    for (; types != 0; types &= types - 1) {
      if (!text.empty()) text += " or ";
      text.append(before) += TypeName(static_cast<ValueType>(std::countr_zero(types)));
    }
  };
  add(allowed.values & ~Bit(ValueType::kList), "");
  add(allowed.list_elements, "list of ");
  return text;
}

std::optional<KeyId> FindOffendingKey(const StoredEntity& entity,
                                      const ConstraintDefinition& constraint) {
  if (constraint.kind == ConstraintKind::kUnique || !entity.IsIn(constraint.target)) return {};
  for (const KeyId key : constraint.target.keys) {
    const std::optional<Value> value = entity.Find(key);
    const bool is_type = constraint.kind == ConstraintKind::kType;
    if (is_type ? value && !Allows(constraint.allowed, *value) : !value) return key;
  }
  return std::nullopt;
}

}  // namespace

void RequireProperties(const EntityReader& entities, const ConstraintDefinition& constraint,
                       uint64_t id) {
  const SchemaTarget& target = constraint.target;
  const StoredEntity entity(entities.pages, target.entity, id);
  const std::optional<KeyId> key = FindOffendingKey(entity, constraint);
  if (!key) return;
  const std::string subject =
      fmt::format("{} {} {}", target.entity == EntityKind::kNode ? "Node" : "Relationship", id,
                  entities.DescribeScope(target));
  if (const std::optional<Value> value = entity.Find(*key)) {
    throw Error(ErrorCode::kConstraintViolation,
                "{} has {} = {}, of the type {}, but the constraint {} requires {}.", subject,
                entities.DescribeKey(*key), DebugText(*value), TypeName(value->type()),
                Quoted(constraint.name), AllowedText(constraint.allowed));
  }
  throw Error(ErrorCode::kConstraintViolation,
              "{} lacks the property {}, which the constraint {} requires.", subject,
              entities.DescribeKey(*key), Quoted(constraint.name));
}

void ConstraintCheck::Inspect(const EntityChange& change) {
  for (const ConstraintDefinition& constraint : draft_.schema->constraints) {
    if (constraint.kind == ConstraintKind::kUnique || !change.MayAffect(constraint.target))
      continue;
    if (FindOffendingKey({draft_.pages, change.entity, change.id}, constraint)) {
      deferred_.push_back({constraint.id, change.id});
    }
  }
}

void ConstraintCheck::Validate() {
  for (const Deferred& check : deferred_) {
    if (const auto* constraint = FindById(draft_.schema->constraints, check.constraint_id)) {
      RequireProperties(draft_, *constraint, check.entity_id);
    }
  }
  deferred_.clear();
}

}  // namespace nexus
