#include "client/cli/import/graph_lines.h"

#include <fmt/format.h>

#include <iterator>

#include "client/cli/output/message_json.h"

namespace nexus::cli {

void AppendBeginLine(std::string& out) {
  out +=
      fmt::format(R"({{"type":"begin","format":"nexus-graph","version":{}}})", kGraphLinesVersion);
  out += '\n';
}

void AppendLine(const v1::Node& node, std::string& out) {
  fmt::format_to(std::back_inserter(out), R"({{"type":"node","id":{},"labels":)", node.id());
  AppendJson(node.labels(), out);
  out += R"(,"properties":)";
  AppendJson(node.properties(), JsonStyle::kTagged, out);
  out += "}\n";
}

void AppendLine(const v1::Relationship& relationship, std::string& out) {
  fmt::format_to(std::back_inserter(out), R"({{"type":"relationship","id":{},"label":)",
                 relationship.id());
  AppendJson(relationship.type(), out);
  fmt::format_to(std::back_inserter(out), R"(,"start":{{"id":{}}},"end":{{"id":{}}},"properties":)",
                 relationship.start_node_id(), relationship.end_node_id());
  AppendJson(relationship.properties(), JsonStyle::kTagged, out);
  out += "}\n";
}

void AppendEndLine(uint64_t nodes, uint64_t relationships, std::string& out) {
  out += fmt::format(R"({{"type":"end","nodes":{},"relationships":{}}})", nodes, relationships);
  out += '\n';
}

}  // namespace nexus::cli
