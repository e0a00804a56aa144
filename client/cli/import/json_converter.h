#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/cli/import/apoc_values.h"
#include "client/cli/import/row_batch.h"
#include "client/cli/import/source.h"
#include "formats/json/reader.h"

namespace nexus::cli {

// How the objects of a JSON Lines source describe nodes or relationships.
struct JsonShape {
  // Either as in graph_lines.h, with the properties in a member of their own, or flat.
  bool nested = true;
  // Whether `nexus export` wrote it, with a tag on each type that JSON lacks.
  bool is_export = false;
  // The members that have a role, where there are any.
  std::optional<std::string> id = "id";
  std::optional<std::string> labels = "labels";
  std::optional<std::string> type;
  std::string start = "start";
  std::string end = "end";
  std::string key_space;
};

// Puts JSON objects into batches. Its methods throw BadInput, for the member that member() names.
class JsonConverter {
 public:
  JsonConverter(const Source& source, const JsonShape& shape);

  void AddNode(Json object);
  void AddRelationship(Json object);

  RowBatch& nodes() { return nodes_; }
  RowBatch& relationships() { return relationships_; }
  const LostTypes& lost_types() const { return lost_types_; }
  std::string_view member() const { return member_; }

 private:
  void AddKey(Json value, bool is_stored, ColumnBuilder& column) const;
  void AddEndpoint(Json object, const std::string& name, ColumnBuilder& column);
  void ReadLabels(Json value);
  void AddOther(std::string_view name, Json value, RowBatch& batch);
  void AddProperty(std::string_view key, Json value, RowBatch& batch);

  const FileSettings& settings_;
  const JsonShape& shape_;
  NodeBatch nodes_;
  RelationshipBatch relationships_;
  LostTypes lost_types_;

  std::string_view member_;
  Json::Members members_;
  Json::Members properties_;
  std::vector<std::string_view> labels_;
};

}  // namespace nexus::cli
