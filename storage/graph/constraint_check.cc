#include "storage/graph/constraint_check.h"

#include <algorithm>

#include "base/value/debug_text.h"
#include "storage/btree/position.h"
#include "storage/index/range/key.h"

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

bool IsOnNodes(const SchemaTarget& target) { return target.entity == EntityKind::kNode; }

std::string ScopeText(const GraphState& state, const SchemaTarget& target) {
  const Dictionary& names = state.Names(IsOnNodes(target) ? NameKind::kLabel : NameKind::kType);
  return fmt::format("with the {} {}", IsOnNodes(target) ? "label" : "type",
                     Quoted(names.Name(target.label_or_type)));
}

std::string KeyText(const GraphState& state, KeyId key) {
  return Quoted(state.Names(NameKind::kKey).Name(Raw(key)));
}

std::optional<uint64_t> FindTwin(const GraphState& state, const IndexDefinition& index, uint64_t id,
                                 const std::string& keys) {
  std::string prefix = keys;
  range::CutIfLong(prefix);
  btree::Position position;
  position.Seek(state.pages, state.range_trees[index.id], prefix);
  std::optional<uint64_t> twin;
  std::string other_keys;
  position.Walk(false, [&](std::string_view entry) {
    if (!entry.starts_with(prefix)) return false;
    const uint64_t other = range::IdOf(entry);
    if (other == id) return true;
    range::StoredEntity(state.pages, index.target.entity, other).ReadKeys(index.target, other_keys);
    if (other_keys == keys) twin = other;
    return !twin;
  });
  return twin;
}

}  // namespace

std::optional<KeyId> FindOffendingKey(const range::StoredEntity& entity,
                                      const ConstraintDefinition& constraint) {
  if (constraint.kind == ConstraintKind::kUnique || !entity.IsIn(constraint.target)) return {};
  for (const KeyId key : constraint.target.keys) {
    const std::optional<Value> value = entity.Find(key);
    const bool is_type = constraint.kind == ConstraintKind::kType;
    if (is_type ? value && !Allows(constraint.allowed, *value) : !value) return key;
  }
  return std::nullopt;
}

void RequireProperties(const GraphState& state, const ConstraintDefinition& constraint,
                       uint64_t id) {
  const SchemaTarget& target = constraint.target;
  const range::StoredEntity entity(state.pages, target.entity, id);
  const std::optional<KeyId> key = FindOffendingKey(entity, constraint);
  if (!key) return;
  const std::string subject = fmt::format("{} {} {}", IsOnNodes(target) ? "Node" : "Relationship",
                                          id, ScopeText(state, target));
  if (const std::optional<Value> value = entity.Find(*key)) {
    throw Error(ErrorCode::kConstraintViolation,
                "{} has {} = {}, of the type {}, but the constraint {} requires {}.", subject,
                KeyText(state, *key), DebugText(*value), TypeName(value->type()),
                Quoted(constraint.name), AllowedText(constraint.allowed));
  }
  throw Error(ErrorCode::kConstraintViolation,
              "{} lacks the property {}, which the constraint {} requires.", subject,
              KeyText(state, *key), Quoted(constraint.name));
}

void RequireUnique(const GraphState& state, const IndexDefinition& index, uint64_t id) {
  const SchemaTarget& target = index.target;
  const range::StoredEntity entity(state.pages, target.entity, id);
  std::string keys;
  if (entity.ReadKeys(target, keys) != range::Presence::kAllKeys) return;
  const std::optional<uint64_t> twin = FindTwin(state, index, id, keys);
  if (!twin) return;
  std::string values;
  for (const KeyId key : target.keys) {
    values += fmt::format("{}{} = {}", values.empty() ? "" : ", ", KeyText(state, key),
                          DebugText(entity.Find(key).value()));
  }
  throw Error(ErrorCode::kConstraintViolation,
              "{} {} and {} {} both have {}, which the constraint {} requires to be unique.",
              IsOnNodes(target) ? "Nodes" : "Relationships", std::min(id, *twin),
              std::max(id, *twin), ScopeText(state, target), values, Quoted(index.name));
}

}  // namespace nexus
