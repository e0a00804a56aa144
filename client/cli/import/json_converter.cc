#include "client/cli/import/json_converter.h"

#include <cmath>
#include "base/bad_input.h"
#include "client/cli/import/bad_rows.h"
#include "client/cli/import/cell_parser.h"
#include "client/cli/output/message_json.h"
#include "proto/value_codec.h"

namespace nexus::cli {
namespace {

std::string_view RequireName(Json value) {
  const std::optional<std::string_view> name = value.string();
  if (!name || name->empty()) throw BadInput("{} is not a name.", value.Quoted());
  return *name;
}

// pandas writes an integer column that has gaps as floats. Larger ones may have been rounded.
std::optional<int64_t> WholeFloatOf(const Value& value) {
  const double* number = value.If<double>();
  if (number == nullptr || *number != std::trunc(*number) || std::abs(*number) >= 0x1p53)
    return std::nullopt;
  return static_cast<int64_t>(*number);
}

// For --column-type: reads the value's text as a CSV cell of that type, and a list item by item.
v1::Value Converted(Json value, ColumnType type, const FileSettings& settings) {
  if (const auto text = value.string()) return ParseCell(*text, type, settings);
  v1::Value converted = proto::ToMessage(value.ToValue());
  if (type.is_array) {
    const std::optional<std::vector<Json>> items = value.items();
    if (!items) throw BadInput("{} is neither a list nor text to split into one.", value.Quoted());
    type.is_array = false;
    for (int i = 0; const Json item : *items) {
      v1::Value& slot = *converted.mutable_list_value()->mutable_values(i++);
      if (!item.is_null()) slot = Converted(item, type, settings);
    }
    return converted;
  }
  if (type.kind == ValueKind::kPoint) {
    RestoreApocPoints(converted);
    if (converted.has_point_value()) return converted;
  }
  std::string json;
  AppendJson(converted, JsonStyle::kPlain, json);
  return ParseCell(json, type, FileSettings());
}

void AddConverted(Json value, const ColumnType& type, const FileSettings& settings,
                  ColumnBuilder& column) {
  if (const auto text = value.string()) return AddCell(*text, type, settings, column);
  column.Add(Converted(value, type, settings));
}

}  // namespace

JsonConverter::JsonConverter(const Source& source, const JsonShape& shape)
    : settings_(source.settings),
      shape_(shape),
      nodes_({source.labels, shape.key_space, shape.id.value_or(""),
              shape.nested ? "" : shape.id.value_or("")}),
      relationships_({source.type, settings_.start_space.value_or(shape.key_space), shape.start,
                      settings_.end_space.value_or(shape.key_space), shape.end}) {}

void JsonConverter::AddNode(Json object) {
  member_ = "";
  object.ListMembers(members_);
  labels_.clear();
  bool has_key = false;
  for (const auto& [name, value] : members_) {
    member_ = name;
    if (name == shape_.id) {
      AddKey(value, /*is_stored=*/!shape_.nested, nodes_.keys());
      has_key = true;
    } else if (name == shape_.labels) {
      ReadLabels(value);
    } else if (!shape_.nested || (name != "type" && name != "version")) {
      AddOther(name, value, nodes_);
    }
  }
  if (!has_key && shape_.id && !shape_.nested) {
    member_ = *shape_.id;
    throw MissingKey();
  }
  if (shape_.labels) nodes_.SetLabels(labels_);
}

void JsonConverter::AddRelationship(Json object) {
  member_ = "";
  object.ListMembers(members_);
  AddEndpoint(object, shape_.start, relationships_.start_keys());
  AddEndpoint(object, shape_.end, relationships_.end_keys());

  std::optional<std::string_view> type_member = shape_.type;
  if (shape_.nested) type_member = object.Find("label") ? "label" : "type";
  std::string_view type;
  for (const auto& [name, value] : members_) {
    member_ = name;
    if (name == type_member) {
      if (!value.is_null()) type = RequireName(value);
      // Here "type" says what the line is, and nothing of the relationship.
      if (shape_.nested && name == "type" && type == "relationship") type = "";
    } else if (name != shape_.start && name != shape_.end &&
               (!shape_.nested || (name != "type" && name != "id"))) {
      AddOther(name, value, relationships_);
    }
  }
  member_ = type_member.value_or("");
  relationships_.SetType(type);
}

void JsonConverter::AddKey(Json value, bool is_stored, ColumnBuilder& column) const {
  std::optional<int64_t> number = value.integer();
  const std::optional<std::string_view> text = value.string();
  if (value.is_null() || text == "") throw MissingKey();
  if (!number && !text) number = WholeFloatOf(value.ToValue());
  if (!number && !text) {
    throw BadInput("{} is not a key, which is a string or an integer.", value.Quoted());
  }
  if (text && settings_.id_type == ValueKind::kInteger) number = ParseInteger(*text);

  if (!is_stored) return number ? column.AddKey(*number) : column.AddKey(*text);
  if (!number) return column.AddString(*text);
  if (settings_.id_type == ValueKind::kString) return column.AddString(fmt::to_string(*number));
  column.AddInteger(*number);
}

void JsonConverter::AddEndpoint(Json object, const std::string& name, ColumnBuilder& column) {
  member_ = name;
  std::optional<Json> key = object.Find(name);
  if (key && key->is_object()) key = key->Find("id");
  if (!key) throw MissingKey();
  AddKey(*key, /*is_stored=*/false, column);
}

void JsonConverter::ReadLabels(Json value) {
  if (value.is_null()) return;
  for (const Json label : value.items().value_or(std::vector{value})) {
    labels_.push_back(RequireName(label));
  }
}

void JsonConverter::AddOther(std::string_view name, Json value, RowBatch& batch) {
  if (!shape_.nested) return AddProperty(name, value, batch);
  if (name != "properties") throw BadInput("the member is unknown. Put it in \"properties\".");
  if (value.is_null()) return;
  value.ListMembers(properties_);
  for (const auto& [key, property] : properties_) AddProperty(key, property, batch);
}

void JsonConverter::AddProperty(std::string_view key, Json value, RowBatch& batch) {
  member_ = key;
  if (key.empty()) throw BadInput("a property has an empty name.");
  if (value.is_null()) return;
  if (!settings_.column_types.empty()) {
    const auto given = settings_.column_types.find(std::string(key));
    if (given != settings_.column_types.end()) {
      const std::optional<ColumnType> type = ParseColumnType(given->second);
      if (type) AddConverted(value, *type, settings_, batch.Property(key));
      return;
    }
  }
  const bool may_be_apoc = shape_.nested && !shape_.is_export;
  if (const auto text = value.string()) {
    if (may_be_apoc) lost_types_.Examine(key, *text);
    return batch.Property(key).AddString(*text);
  }
  if (const auto number = value.integer()) return batch.Property(key).AddInteger(*number);
  v1::Value converted = proto::ToMessage(value.ToValue());
  if (may_be_apoc) {
    RestoreApocPoints(converted);
    lost_types_.Examine(key, converted);
  }
  batch.Property(key).Add(std::move(converted));
}

}  // namespace nexus::cli
