#include "server/http/messages/result_json.h"

#include "base/scheduler/job.h"
#include "cypher/functions/entity.h"
#include "cypher/syntax/diagnostics.h"
#include "cypher/value/stored.h"

namespace nexus::http {
namespace {

using cypher::Datum;
using cypher::Kind;

// Of a type, a length and the least content.
constexpr uint64_t kValueBytes = 4;

uint64_t SizeOf(const Value& value) {
  return kValueBytes +
         value.Visit(Overloaded{
             [](double) -> uint64_t { return sizeof(double) - 1; },
             [](const std::string& text) -> uint64_t { return text.size(); },
             [](const Blob& blob) -> uint64_t { return blob.bytes.size(); },
             [](const Vector& vector) -> uint64_t { return vector.size() * sizeof(float); },
             [](const List& list) {
               uint64_t sum = 0;
               for (const Value& item : list) sum += SizeOf(item);
               return sum;
             },
             [](const Map& map) {
               uint64_t sum = 0;
               for (const auto& [key, item] : map) sum += key.size() + SizeOf(item);
               return sum;
             },
             [](const auto&) -> uint64_t { return 0; },
         });
}

// Empty if it needs none.
std::string_view TagOf(const Datum& datum) {
  if (ShownKind(datum) == Kind::kNode) return "node";
  if (ShownKind(datum) == Kind::kRelationship) return "relationship";
  if (datum.is(Kind::kPath)) return "path";
  const bool looks_like_tag =
      datum.is(Kind::kMap) && datum.map().size() == 1 && datum.map().front().key.starts_with('$');
  return looks_like_tag ? "map" : "";
}

void AppendCounts(const cypher::UpdateCounts& counts, std::string& out) {
  out += fmt::format(
      R"({{"nodes_created":{},"nodes_deleted":{},"relationships_created":{},)"
      R"("relationships_deleted":{},"properties_set":{},"labels_added":{},"labels_removed":{},)"
      R"("indexes_added":{},"indexes_removed":{},"constraints_added":{},"constraints_removed":{})",
      counts.nodes_created, counts.nodes_deleted, counts.relationships_created,
      counts.relationships_deleted, counts.properties_set, counts.labels_added,
      counts.labels_removed, counts.indexes_added, counts.indexes_removed, counts.constraints_added,
      counts.constraints_removed);
  if (counts.system_updates > 0)
    out += fmt::format(R"(,"system_updates":{})", counts.system_updates);
  out += '}';
}

void AppendStep(const cypher::PlanStep& step, std::string& out) {
  out +=
      fmt::format(R"({{"depth":{},"begins_subplan":{},"name":{},"details":{},"estimated_rows":)",
                  step.depth, step.begins_subplan, JsonString(step.name), JsonString(step.details));
  AppendJson(Value(step.estimated_rows), JsonStyle::kPlain, out);
  if (step.rows) out += fmt::format(R"(,"rows":{})", *step.rows);
  if (step.time_nanos) out += fmt::format(R"(,"time_nanos":{})", *step.time_nanos);
  if (step.memory_bytes) out += fmt::format(R"(,"memory_bytes":{})", *step.memory_bytes);
  out += '}';
}

}  // namespace

std::optional<uint64_t> RowWriter::Append(const cypher::Query& query, size_t row) {
  Datum spare;
  return AppendRow(query.column_names().size(), query.context(),
                   [&](size_t i) -> const Datum& { return query.column(i).Peek(row, spare); });
}

std::optional<uint64_t> RowWriter::Append(std::span<const Datum> row,
                                          const cypher::Context& context) {
  return AppendRow(row.size(), context, [&](size_t i) -> const Datum& { return row[i]; });
}

std::optional<uint64_t> RowWriter::AppendRow(size_t width, const cypher::Context& context,
                                             absl::FunctionRef<const Datum&(size_t)> value_at) {
  context_ = &context;
  bytes_ = 0;
  try {
    Count(kValueBytes);
    out_ += '[';
    for (size_t i = 0; i < width; ++i) {
      if (i > 0) out_ += ',';
      Write(value_at(i));
    }
    out_ += ']';
  } catch (const TooLarge&) {
    return std::nullopt;
  }
  return bytes_;
}

void RowWriter::Write(const Datum& datum) {
  const std::string_view tag = style_ == JsonStyle::kTagged ? TagOf(datum) : "";
  if (!tag.empty()) out_ += fmt::format(R"({{"${}":)", tag);
  WriteUntagged(datum);
  if (!tag.empty()) out_ += '}';
}

void RowWriter::WriteUntagged(const Datum& datum) {
  const auto write = [this](const auto& item) { Write(item); };
  if (datum.is(Kind::kNode)) {
    Write(datum.node());
  } else if (datum.is(Kind::kRelationship)) {
    Write(datum.relationship());
  } else if (datum.is_virtual()) {
    WriteVirtual(datum);
  } else if (datum.is(Kind::kPath)) {
    AppendEach(datum.path().nodes, "[]", ",", out_ += R"({"nodes":)", write);
    AppendEach(datum.path().relationships, "[]", ",", out_ += R"(,"relationships":)", write);
    out_ += '}';
  } else if (datum.is(Kind::kList) && !datum.is_vector()) {
    Count(kValueBytes);
    AppendEach(datum.list(), "[]", ",", out_, write);
  } else if (datum.is(Kind::kMap)) {
    Count(kValueBytes);
    AppendEach(datum.map(), "{}", ",", out_, [this](const cypher::Entry& entry) {
      Count(entry.key.size());
      AppendJson(entry.key, out_);
      out_ += ':';
      Write(entry.value);
    });
  } else if (datum.is(Kind::kString)) {
    Count(kValueBytes + datum.string().size());
    AppendJson(datum.string(), out_);
  } else {
    const Value value = cypher::ToStored(datum);
    Count(SizeOf(value));
    AppendJson(value, style_, out_);
  }
}

void RowWriter::Write(NodeId node) {
  const GraphView& view = context_->view();
  out_ += fmt::format(R"({{"id":{},"labels":)", node);
  AppendEach(view.Labels(node), "[]", ",", out_, [&](LabelId label) {
    Count(view.Name(label).size());
    AppendJson(view.Name(label), out_);
  });
  Write(view.Properties(node));
}

void RowWriter::Write(RelId relationship) {
  const Relationship found = context_->Describe(relationship);
  const std::string_view type = context_->view().Name(found.type);
  Count(type.size());
  out_ += fmt::format(R"({{"id":{},"type":{},"start":{},"end":{})", relationship, JsonString(type),
                      found.start, found.end);
  Write(context_->view().Properties(relationship));
}

void RowWriter::WriteVirtual(const Datum& datum) {
  const cypher::VirtualEntity& entity = datum.virtual_entity();
  out_ += fmt::format(R"({{"id":{},"{}":)", entity.id, entity.is_node() ? "labels" : "type");
  Write(entity.names);
  if (!entity.is_node())
    out_ += fmt::format(R"(,"start":{},"end":{})", EntityId(entity.start), EntityId(entity.end));
  out_ += R"(,"properties":)";
  WriteUntagged(Datum::Map(datum.map()));
  out_ += '}';
}

// It also ends the entity's object.
void RowWriter::Write(std::vector<Property> properties) {
  Count(kValueBytes);
  Map named;
  for (Property& property : properties) {
    const auto& [key, value] =
        named.emplace_back(context_->view().Name(property.key), std::move(property.value));
    Count(key.size() + SizeOf(value));
  }
  std::ranges::sort(named, {}, &Map::value_type::first);
  AppendJson(named, style_, out_ += R"(,"properties":)");
  out_ += '}';
}

void RowWriter::Count(uint64_t bytes) {
  if ((bytes_ += bytes) > max_bytes_) throw TooLarge();
  // A text may take six times its size as JSON, and the buffer is copied as it grows.
  constexpr uint64_t kGrowth = 6;
  constexpr uint64_t kBytesBetweenChecks = uint64_t{256} << 10;
  if ((unchecked_bytes_ += kGrowth * bytes) < kBytesBetweenChecks) return;
  const uint64_t coming = std::exchange(unchecked_bytes_, 0);
  RequireMemory(out_.size() + coming > out_.capacity() ? out_.size() + 2 * coming : coming);
}

void AppendNames(const std::vector<std::string>& names, std::string& out) {
  AppendEach(names, "[]", ",", out, [&](const std::string& name) { AppendJson(name, out); });
}

void AppendSummary(const cypher::Summary& summary, bool has_counts, std::string_view text,
                   std::string& out) {
  if (has_counts) AppendCounts(summary.counts, out += R"(,"counts":)");
  if (!summary.plan.empty()) {
    AppendEach(summary.plan, "[]", ",", out += R"(,"plan":)",
               [&](const cypher::PlanStep& step) { AppendStep(step, out); });
  }
  if (summary.warnings.empty()) return;
  AppendEach(summary.warnings, "[]", ",", out += R"(,"warnings":)",
             [&](const cypher::Warning& warning) {
               out += fmt::format(R"({{"code":{},"message":{})", JsonString(warning.code),
                                  JsonString(warning.message));
               if (warning.offset) AppendPosition(cypher::PositionOf(text, *warning.offset), out);
               out += '}';
             });
}

void AppendPosition(const TextPosition& position, std::string& out) {
  out += fmt::format(R"(,"position":{{"line":{},"column":{},"offset":{}}})", position.line,
                     position.column, position.offset);
}

}  // namespace nexus::http
