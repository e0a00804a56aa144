#include "storage/records/batch.h"

#include <absl/container/flat_hash_set.h>

#include "base/value/debug_text.h"
#include "storage/index/range/key.h"

namespace nexus::records {
namespace {

using Kind = Write::Kind;

std::string Describe(const Write& write) {
  return fmt::format("record {} of {}", DebugText(write.id), Quoted(write.table));
}

void CheckState(const Write& write, uint32_t version) {
  if (write.expected_version && *write.expected_version != version) {
    throw Error(ErrorCode::kVersionConflict,
                "The {} {}, not at version {}. Read it again, then retry.", Describe(write),
                version == 0 ? "is missing" : fmt::format("is at version {}", version),
                *write.expected_version);
  }
  if (version != 0 && write.kind == Kind::kCreate) {
    throw Error(ErrorCode::kDuplicateKey, "The {} exists already.", Describe(write));
  }
  if (version == 0 && write.kind != Kind::kCreate && write.kind != Kind::kPut) {
    throw Error(ErrorCode::kNotFound, "There is no {}.", Describe(write));
  }
}

// Returns whether the fields hold it.
bool CheckIdField(const Value& id, KeyId id_key, const std::vector<Property>& fields) {
  const auto field = std::ranges::find(fields, id_key, &Property::key);
  if (field == fields.end()) return false;
  if (field->value == id) return true;
  throw Error(ErrorCode::kInvalidArgument,
              "The field id is {}, but the record's id is {}. An id cannot change.",
              DebugText(field->value), DebugText(id));
}

}  // namespace

void AddId(const Value& id, KeyId id_key, std::vector<Property>& fields) {
  CheckId(id);
  if (!CheckIdField(id, id_key, fields)) fields.push_back({id_key, id});
}

uint32_t Batch::Apply(Write& write) {
  TableWrites& table = Open(write.table);
  const std::optional<NodeId> record = table.table->Find(write.id);
  CheckState(write, record ? transaction_.Version(*record).value() : 0);
  Outcome& outcome = OutcomeOf(table, write.id, record.has_value());
  outcome.exists = write.kind != Kind::kDelete;
  if (write.kind == Kind::kDelete) {
    if (write.detach) transaction_.Detach(*record, cancellation_);
    transaction_.DeleteNode(*record);
    return 0;
  }
  if (record) {
    outcome.is_written |= Change(*record, write);
    return transaction_.Version(*record).value();
  }
  AddId(write.id, id_key_, write.fields);
  transaction_.CreateNode({&table.label, 1}, write.fields);
  outcome.is_written = true;
  return 1;
}

Batch::TableWrites& Batch::Open(std::string_view name) {
  if (const auto found = by_name_.find(name); found != by_name_.end()) return *found->second;
  const LabelId label = transaction_.InternLabel(name);
  id_key_ = transaction_.InternKey(kIdKey);
  if (auto constraint = MissingConstraint(*transaction_.schema(), name, label, id_key_)) {
    transaction_.CreateConstraint(*std::move(constraint), cancellation_);
  }
  TableWrites& table = tables_.emplace_back();
  table.name = name;
  table.label = label;
  table.table.emplace(transaction_, name);
  by_name_[table.name] = &table;
  return table;
}

Outcome& Batch::OutcomeOf(TableWrites& table, const Value& id, bool exists) {
  std::string key;
  range::AppendKey(key, id);
  const auto [entry, is_new] =
      table.place_of_key.try_emplace(std::move(key), table.outcomes.size());
  if (is_new) table.outcomes.push_back({id, exists});
  return table.outcomes[entry->second];
}

bool Batch::Change(NodeId record, Write& write) {
  CheckIdField(write.id, id_key_, write.fields);
  if (write.kind != Kind::kPatch) {
    absl::flat_hash_set<KeyId> kept{id_key_};
    for (const Property& field : write.fields) kept.insert(field.key);
    write.removed_fields.clear();
    for (const Property& old : transaction_.Properties(record)) {
      if (!kept.contains(old.key)) write.removed_fields.push_back(old.key);
    }
  }
  bool changed = false;
  for (const KeyId key : write.removed_fields) {
    if (key == id_key_) throw Error(ErrorCode::kInvalidArgument, "A record cannot lose its id.");
    changed |= transaction_.RemoveProperty(record, key);
  }
  for (const Property& field : write.fields) {
    changed |= transaction_.SetProperty(record, field.key, field.value);
  }
  return changed;
}

}  // namespace nexus::records
