#include "storage/records/table.h"

#include "base/value/debug_text.h"
#include "storage/index/range/key.h"
#include "storage/schema/lookup.h"

namespace nexus::records {
namespace {

const IndexDefinition* FindIdIndex(const Schema& schema, LabelId label, KeyId id_key) {
  const IndexDefinition* index =
      FindIndexOn(schema, IndexKind::kRange, {EntityKind::kNode, Raw(label), {id_key}});
  return index != nullptr && index->is_unique ? index : nullptr;
}

const IndexDefinition* FindIdIndex(const GraphView& view, std::string_view name) {
  const std::optional<LabelId> label = view.FindLabel(name);
  const std::optional<KeyId> id_key = view.FindKey(kIdKey);
  return label && id_key ? FindIdIndex(*view.schema(), *label, *id_key) : nullptr;
}

}  // namespace

void CheckId(const Value& id) {
  if (id.type() == ValueType::kString || id.type() == ValueType::kInt) return;
  throw Error(ErrorCode::kInvalidArgument,
              "A record's id must be a string or a signed integer, not {}.", TypeName(id.type()));
}

std::optional<ConstraintDefinition> MissingConstraint(const Schema& schema, std::string_view name,
                                                      LabelId label, KeyId id_key) {
  if (FindIdIndex(schema, label, id_key) != nullptr) return std::nullopt;
  constexpr size_t kLongestTableInName = 64;
  std::string wanted = fmt::format("{}_id", name.size() <= kLongestTableInName ? name : "record");
  while (FindNamed(schema.indexes, wanted) || FindNamed(schema.constraints, wanted)) wanted += '_';
  return ConstraintDefinition{.name = std::move(wanted),
                              .kind = ConstraintKind::kUnique,
                              .target = {EntityKind::kNode, Raw(label), {id_key}}};
}

bool IsTable(const GraphView& view, std::string_view name) {
  return FindIdIndex(view, name) != nullptr;
}

std::vector<std::string_view> TableNames(const GraphView& view) {
  std::vector<std::string_view> names;
  for (uint32_t label = 0; label < view.label_count(); ++label) {
    if (IsTable(view, view.Name(LabelId{label}))) names.push_back(view.Name(LabelId{label}));
  }
  return names;
}

Table::Table(const GraphView& view, std::string_view name)
    : view_(view), schema_(view.schema()), index_(FindIdIndex(view, name)) {
  if (name.empty()) throw Error(ErrorCode::kInvalidArgument, "The table's name is empty.");
  const std::optional<LabelId> label = view.FindLabel(name);
  if (index_ == nullptr && label && view.CountNodes(*label) > 0) {
    throw Error(ErrorCode::kInvalidState,
                "The label {} is not a table: it has no uniqueness constraint on id. Create one, "
                "or write a record to it, which does.",
                Quoted(name));
  }
}

uint64_t Table::Count() const {
  if (index_ == nullptr) return 0;
  view_.indexes().NoteSearch(*index_);
  if (!view_.is_restricted()) return view_.state().trees[index_->id].entry_count;
  IndexCursor cursor;
  cursor.Seek(view_.indexes(), *index_, {});
  std::array<uint64_t, 256> ids;
  uint64_t count = 0;
  while (const size_t found = cursor.Read(ids)) count += found;
  return count;
}

std::optional<NodeId> Table::Find(const Value& id) {
  CheckId(id);
  if (index_ == nullptr) return std::nullopt;
  one_id_.equal[0] = id;
  cursor_.Seek(view_.indexes(), *index_, one_id_);
  std::string key;
  if (!cursor_.is_exact()) range::AppendKey(key, id);
  for (uint64_t found = 0; cursor_.Read({&found, 1}) == 1;) {
    if (cursor_.is_exact() || KeyOf(NodeId{found}) == key) return NodeId{found};
  }
  return std::nullopt;
}

void Table::BeginScan(const std::optional<Value>& after) {
  if (index_ == nullptr) return;
  IndexRange rest{.crosses_kinds = true};
  scan_start_.clear();
  if (after) {
    rest.lower = {*after, false};
    range::AppendKey(scan_start_, *after);
  }
  cursor_.Seek(view_.indexes(), *index_, rest);
}

std::optional<NodeId> Table::Next() {
  for (uint64_t found = 0; index_ != nullptr && cursor_.Read({&found, 1}) == 1;) {
    if (!scan_start_.empty() && KeyOf(NodeId{found}) <= scan_start_) continue;
    scan_start_.clear();
    return NodeId{found};
  }
  return std::nullopt;
}

std::string Table::KeyOf(NodeId record) const {
  std::string key;
  range::AppendKey(key, view_.FindProperty(record, index_->target.keys[0]).value_or(Null()));
  return key;
}

}  // namespace nexus::records
