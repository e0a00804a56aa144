#include "client/cli/commands/graph_records.h"

namespace nexus::cli {

GraphRecords::GraphRecords(Invocation& invocation)
    : is_json_(invocation.printer().format() == OutputFormat::kJson),
      keys_(invocation.arguments().All("--property")) {}

Record GraphRecords::Of(const v1::Node& node, Record record) const {
  record.push_back({"id", node.id()});
  record.push_back({"labels", &node.labels()});
  AddProperties(node.properties(), record);
  if (is_json_) record.push_back({"version", uint64_t{node.version()}});
  return record;
}

Record GraphRecords::Of(const v1::Relationship& relationship) const {
  Record record = {{"id", relationship.id()},
                   {"type", relationship.type()},
                   {"start", relationship.start_node_id()},
                   {"end", relationship.end_node_id()}};
  AddProperties(relationship.properties(), record);
  return record;
}

Record GraphRecords::Detailed(const v1::Node& node) const {
  Record record = Of(node);
  if (!is_json_) record.push_back({"version", uint64_t{node.version()}});
  return record;
}

void GraphRecords::AddProperties(const PropertyMap& properties, Record& record) const {
  if (is_json_ || keys_.empty()) return record.push_back({"properties", &properties});
  for (const std::string& key : keys_) {
    const auto found = properties.find(key);
    record.push_back({key, found == properties.end() ? nullptr : &found->second});
  }
}

}  // namespace nexus::cli
