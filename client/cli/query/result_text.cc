#include "client/cli/query/result_text.h"

#include <absl/strings/str_replace.h>

#include "base/sorted_entries.h"
#include "client/cli/output/message_json.h"

namespace nexus::cli {
namespace {

void AppendPattern(const v1::Node& node, std::string& out) {
  out += '(';
  for (const std::string& label : node.labels()) out += ':' + CypherName(label);
  if (!node.properties().empty()) {
    if (!node.labels().empty()) out += ' ';
    AppendJson(node.properties(), JsonStyle::kReadable, out);
  }
  out += ')';
}

void AppendPattern(const v1::Relationship& relationship, std::string& out) {
  out += "[:" + CypherName(relationship.type());
  if (!relationship.properties().empty()) {
    out += ' ';
    AppendJson(relationship.properties(), JsonStyle::kReadable, out);
  }
  out += ']';
}

void AppendPattern(const v1::ResultValue::Path& path, std::string& out) {
  for (int i = 0; i < path.nodes_size(); ++i) {
    AppendPattern(path.nodes(i), out);
    if (i >= path.relationships_size()) break;
    const bool points_on = path.relationships(i).start_node_id() == path.nodes(i).id();
    out += points_on ? "-" : "<-";
    AppendPattern(path.relationships(i), out);
    out += points_on ? "->" : "-";
  }
}

}  // namespace

void AppendResultPattern(const v1::ResultValue& value, std::string& out) {
  switch (value.kind_case()) {
    case v1::ResultValue::kNode:
      return AppendPattern(value.node(), out);
    case v1::ResultValue::kRelationship:
      return AppendPattern(value.relationship(), out);
    case v1::ResultValue::kPath:
      return AppendPattern(value.path(), out);
    case v1::ResultValue::kList:
      return AppendEach(value.list().values(), "[]", ", ", out,
                        [&](const v1::ResultValue& item) { AppendResultPattern(item, out); });
    case v1::ResultValue::kMap:
      return AppendEach(SortedEntries(value.map().entries()), "{}", ", ", out,
                        [&](const auto* entry) {
                          out += CypherName(entry->first) + ": ";
                          AppendResultPattern(entry->second, out);
                        });
    default:
      return AppendJson(value.value(), JsonStyle::kReadable, out);
  }
}

std::string CypherName(std::string_view name) {
  if (IsPlainWord(name)) return std::string(name);
  return '`' + absl::StrReplaceAll(std::string(name), {{"`", "``"}}) + '`';
}

}  // namespace nexus::cli
