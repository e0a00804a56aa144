#include "client/cli/output/message_json.h"

#include <fmt/format.h>
#include "base/sorted_entries.h"
#include "proto/value_codec.h"

namespace nexus {
namespace {

void AppendObject(const v1::Node& node, JsonStyle style, std::string& out) {
  out += fmt::format(R"({{"id":{},"labels":)", node.id());
  AppendJson(node.labels(), out);
  out += R"(,"properties":)";
  AppendJson(node.properties(), style, out);
  out += '}';
}

void AppendObject(const v1::Relationship& relationship, JsonStyle style, std::string& out) {
  out += fmt::format(R"({{"id":{},"type":)", relationship.id());
  AppendJson(relationship.type(), out);
  out += fmt::format(R"(,"start":{},"end":{},"properties":)", relationship.start_node_id(),
                     relationship.end_node_id());
  AppendJson(relationship.properties(), style, out);
  out += '}';
}

void AppendObject(const v1::ResultValue::Path& path, JsonStyle style, std::string& out) {
  const auto append = [&](const auto& entity) { AppendObject(entity, style, out); };
  out += R"({"nodes":)";
  AppendEach(path.nodes(), "[]", ",", out, append);
  out += R"(,"relationships":)";
  AppendEach(path.relationships(), "[]", ",", out, append);
  out += '}';
}

void AppendObject(const v1::ResultValue::Map& map, JsonStyle style, std::string& out) {
  AppendEach(SortedEntries(map.entries()), "{}", ",", out, [&](const auto* entry) {
    AppendJson(entry->first, out);
    out += ':';
    AppendJson(entry->second, style, out);
  });
}

}  // namespace

void AppendJson(const NameList& names, std::string& out) {
  AppendEach(names, "[]", ",", out, [&](const std::string& name) { AppendJson(name, out); });
}

void AppendJson(const v1::Value& value, JsonStyle style, std::string& out) {
  if (value.has_string_value()) return AppendJson(value.string_value(), out);  // Saves a copy.
  AppendJson(proto::ToPlain(value), style, out);
}

void AppendJson(const PropertyMap& properties, JsonStyle style, std::string& out) {
  AppendJson(proto::ToPlain(properties), style, out);
}

void AppendJson(const v1::ResultValue& value, JsonStyle style, std::string& out) {
  const auto append = [&](std::string_view tag, const auto& object) {
    const bool is_tagged = style == JsonStyle::kTagged && !tag.empty();
    if (is_tagged) out += fmt::format(R"({{"${}":)", tag);
    AppendObject(object, style, out);
    if (is_tagged) out += '}';
  };
  switch (value.kind_case()) {
    case v1::ResultValue::kNode:
      return append("node", value.node());
    case v1::ResultValue::kRelationship:
      return append("relationship", value.relationship());
    case v1::ResultValue::kPath:
      return append("path", value.path());
    case v1::ResultValue::kMap:
      return append(LooksLikeTag(value.map().entries()) ? "map" : "", value.map());
    case v1::ResultValue::kList:
      return AppendEach(value.list().values(), "[]", ",", out,
                        [&](const v1::ResultValue& item) { AppendJson(item, style, out); });
    default:
      return AppendJson(value.value(), style, out);
  }
}

void AppendJson(const v1::Row& row, JsonStyle style, std::string& out) {
  AppendEach(row.values(), "[]", ",", out,
             [&](const v1::ResultValue& value) { AppendJson(value, style, out); });
}

void AppendJson(const v1::UpdateCounts& counts, std::string& out) {
  const google::protobuf::Descriptor& fields = *v1::UpdateCounts::descriptor();
  for (int i = 0; i < fields.field_count(); ++i) {
    out += fmt::format(R"({}"{}":{})", i == 0 ? '{' : ',', fields.field(i)->name(),
                       v1::UpdateCounts::GetReflection()->GetUInt64(counts, fields.field(i)));
  }
  out += '}';
}

void AppendJson(const v1::QueryPlan& plan, std::string& out) {
  AppendEach(plan.steps(), "[]", ",", out, [&](const v1::PlanStep& step) {
    out += fmt::format(R"({{"depth":{},"begins_subplan":{},"name":{},"details":{},)", step.depth(),
                       step.begins_subplan(), JsonString(step.name()), JsonString(step.details()));
    out += R"("estimated_rows":)";
    AppendJson(Value(step.estimated_rows()), JsonStyle::kPlain, out);
    if (step.has_rows()) out += fmt::format(R"(,"rows":{})", step.rows());
    if (step.has_time_nanos()) out += fmt::format(R"(,"time_nanos":{})", step.time_nanos());
    if (step.has_memory_bytes()) out += fmt::format(R"(,"memory_bytes":{})", step.memory_bytes());
    out += '}';
  });
}

}  // namespace nexus
