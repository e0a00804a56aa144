#include "client/cli/query/result_text.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "client/cli/values/json_writer.h"

namespace nexus::cli {
namespace {

void AppendEach(const auto& items, std::string_view brackets, std::string_view comma,
                std::string& out, const auto& append) {
  out += brackets.front();
  bool is_first = true;
  for (const auto& item : items) {
    if (!std::exchange(is_first, false)) out += comma;
    append(item);
  }
  out += brackets.back();
}

std::map<std::string_view, const v1::ResultValue*> Sorted(const v1::ResultValue::Map& map) {
  std::map<std::string_view, const v1::ResultValue*> sorted;
  for (const auto& [key, value] : map.entries()) sorted.emplace(key, &value);
  return sorted;
}

void AppendObject(const v1::Node& node, std::string& out) {
  out += fmt::format(R"({{"id":{},"labels":)", node.id());
  AppendJson(node.labels(), out);
  out += R"(,"properties":)";
  AppendJson(node.properties(), JsonStyle::kPlain, out);
  out += '}';
}

void AppendObject(const v1::Relationship& relationship, std::string& out) {
  out += fmt::format(R"({{"id":{},"type":)", relationship.id());
  AppendJson(relationship.type(), out);
  out += fmt::format(R"(,"start":{},"end":{},"properties":)", relationship.start_node_id(),
                     relationship.end_node_id());
  AppendJson(relationship.properties(), JsonStyle::kPlain, out);
  out += '}';
}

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

void AppendResultJson(const v1::ResultValue& value, std::string& out) {
  switch (value.kind_case()) {
    case v1::ResultValue::kNode:
      return AppendObject(value.node(), out);
    case v1::ResultValue::kRelationship:
      return AppendObject(value.relationship(), out);
    case v1::ResultValue::kPath: {
      const auto append = [&](const auto& entity) { AppendObject(entity, out); };
      out += R"({"nodes":)";
      AppendEach(value.path().nodes(), "[]", ",", out, append);
      out += R"(,"relationships":)";
      AppendEach(value.path().relationships(), "[]", ",", out, append);
      out += '}';
      return;
    }
    case v1::ResultValue::kList:
      return AppendEach(value.list().values(), "[]", ",", out,
                        [&](const v1::ResultValue& item) { AppendResultJson(item, out); });
    case v1::ResultValue::kMap:
      return AppendEach(Sorted(value.map()), "{}", ",", out, [&](const auto& entry) {
        AppendJson(entry.first, out);
        out += ':';
        AppendResultJson(*entry.second, out);
      });
    default:
      return AppendJson(value.value(), JsonStyle::kPlain, out);
  }
}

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
      return AppendEach(Sorted(value.map()), "{}", ", ", out, [&](const auto& entry) {
        out += CypherName(entry.first) + ": ";
        AppendResultPattern(*entry.second, out);
      });
    default:
      return AppendJson(value.value(), JsonStyle::kReadable, out);
  }
}

std::string CypherName(std::string_view name) {
  const bool is_word =
      !name.empty() && !absl::ascii_isdigit(name[0]) &&
      std::ranges::all_of(name, [](char c) { return absl::ascii_isalnum(c) || c == '_'; });
  if (is_word) return std::string(name);
  return '`' + absl::StrReplaceAll(std::string(name), {{"`", "``"}}) + '`';
}

void AppendRowJson(const v1::Row& row, std::string& out) {
  out += '[';
  for (int i = 0; i < row.values_size(); ++i) {
    if (i > 0) out += ',';
    AppendResultJson(row.values(i), out);
  }
  out += ']';
}

}  // namespace nexus::cli
