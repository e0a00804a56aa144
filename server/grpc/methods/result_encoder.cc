#include "server/grpc/methods/result_encoder.h"

#include "base/scheduler/job.h"
#include "cypher/functions/entity.h"
#include "cypher/syntax/diagnostics.h"
#include "cypher/value/stored.h"
#include "proto/error_codec.h"
#include "proto/value_codec.h"
#include "server/grpc/methods/entity_encoder.h"

namespace nexus::rpc {
namespace {

using cypher::Datum;
using cypher::Kind;

class RowEncoder {
 public:
  RowEncoder(const cypher::Context& context, uint64_t max_bytes)
      : context_(context), entities_(context.view()), bytes_left_(max_bytes) {}

  bool EncodeRow(size_t width, const auto& value_at, v1::Row& out) {
    try {
      for (size_t i = 0; i < width; ++i) Encode(value_at(i), *out.add_values());
    } catch (const TooLarge&) {
      return false;
    }
    return true;
  }

  bool EncodeValue(const Datum& value, v1::ResultValue& out) try {
    Encode(value, out);
    return true;
  } catch (const TooLarge&) {
    return false;
  }

 private:
  struct TooLarge {};

  void Encode(const Datum& datum, v1::ResultValue& out) {
    if (cypher::IsStorable(datum)) return Encode(datum, *out.mutable_value());
    if (datum.is_virtual()) return EncodeVirtual(datum, out);
    if (datum.is(Kind::kNode)) return Encode(datum.node(), *out.mutable_node());
    if (datum.is(Kind::kRelationship)) {
      return Encode(datum.relationship(), *out.mutable_relationship());
    }
    if (datum.is(Kind::kPath)) {
      v1::ResultValue::Path& path = *out.mutable_path();
      for (const NodeId node : datum.path().nodes) Encode(node, *path.add_nodes());
      for (const RelId id : datum.path().relationships) Encode(id, *path.add_relationships());
    } else if (datum.is(Kind::kList)) {
      for (const Datum& item : datum.list()) Encode(item, *out.mutable_list()->add_values());
    } else {
      auto& entries = *out.mutable_map()->mutable_entries();
      for (const auto& [key, item] : datum.map()) Encode(item, entries[key]);
    }
  }

  void Encode(const Datum& datum, v1::Value& out) {
    Spend(0);
    if (datum.is(Kind::kInteger)) {
      out.set_int_value(datum.integer());
    } else if (datum.is(Kind::kString)) {
      Spend(datum.string().size());
      out.set_string_value(datum.string().data(), datum.string().size());
    } else if (datum.is(Kind::kList) && !datum.is_vector()) {
      v1::ValueList& list = *out.mutable_list_value();
      for (const Datum& item : datum.list()) Encode(item, *list.add_values());
    } else if (datum.is(Kind::kMap)) {
      auto& entries = *out.mutable_map_value()->mutable_entries();
      for (const auto& [key, item] : datum.map()) Encode(item, entries[key]);
    } else {
      proto::EncodeValue(cypher::ToStored(datum), out);
    }
  }

  void EncodeVirtual(const Datum& datum, v1::ResultValue& out) {
    const cypher::VirtualEntity& entity = datum.virtual_entity();
    const auto fill = [&](auto& message) {
      Spend(entity.names.weight());
      message.set_id(entity.id);
      for (const auto& [key, item] : datum.map())
        Encode(item, (*message.mutable_properties())[key]);
    };
    if (entity.is_node()) {
      for (const Datum& label : entity.names.list())
        out.mutable_node()->add_labels(std::string(label.string()));
      return fill(*out.mutable_node());
    }
    v1::Relationship& relationship = *out.mutable_relationship();
    relationship.set_type(std::string(entity.names.string()));
    relationship.set_start_node_id(cypher::EntityId(entity.start));
    relationship.set_end_node_id(cypher::EntityId(entity.end));
    fill(relationship);
  }

  void Encode(NodeId node, v1::Node& out) {
    if (context_.view().Exists(node)) {
      entities_.Encode(node, out);
    } else {
      out.set_id(Raw(node));
    }
    Spend(out.ByteSizeLong());
  }

  void Encode(RelId relationship, v1::Relationship& out) {
    entities_.Encode(context_.Describe(relationship), out);
    Spend(out.ByteSizeLong());
  }

  void Spend(uint64_t content_bytes) {
    constexpr uint64_t kLeastFieldBytes = 2;
    if (content_bytes + kLeastFieldBytes > bytes_left_) throw TooLarge();
    bytes_left_ -= content_bytes + kLeastFieldBytes;
    // One row may be most of a result, and a small value takes many times its size as a message.
    constexpr uint64_t kMemoryOfValue = 128;
    constexpr uint64_t kMemoryBetweenChecks = uint64_t{256} << 10;
    unchecked_bytes_ += content_bytes + kMemoryOfValue;
    if (unchecked_bytes_ >= kMemoryBetweenChecks) RequireMemory(std::exchange(unchecked_bytes_, 0));
  }

  const cypher::Context& context_;
  const EntityEncoder entities_;
  uint64_t bytes_left_;
  uint64_t unchecked_bytes_ = 0;
};

void EncodeCounts(const cypher::UpdateCounts& counts, v1::UpdateCounts& out) {
  out.set_nodes_created(counts.nodes_created);
  out.set_nodes_deleted(counts.nodes_deleted);
  out.set_relationships_created(counts.relationships_created);
  out.set_relationships_deleted(counts.relationships_deleted);
  out.set_properties_set(counts.properties_set);
  out.set_labels_added(counts.labels_added);
  out.set_labels_removed(counts.labels_removed);
  out.set_indexes_added(counts.indexes_added);
  out.set_indexes_removed(counts.indexes_removed);
  out.set_constraints_added(counts.constraints_added);
  out.set_constraints_removed(counts.constraints_removed);
  out.set_system_updates(counts.system_updates);
}

void EncodeWarning(const cypher::Warning& warning, std::string_view text, v1::QueryWarning& out) {
  out.set_code(warning.code);
  out.set_message(warning.message);
  if (warning.offset) {
    proto::EncodePosition(cypher::PositionOf(text, *warning.offset), *out.mutable_position());
  }
}

void EncodePlan(const std::vector<cypher::PlanStep>& plan, v1::QueryPlan& out) {
  out.set_text(cypher::PlanText(plan));
  for (const cypher::PlanStep& step : plan) {
    v1::PlanStep& encoded = *out.add_steps();
    encoded.set_depth(step.depth);
    encoded.set_begins_subplan(step.begins_subplan);
    encoded.set_name(step.name);
    encoded.set_details(step.details);
    encoded.set_estimated_rows(step.estimated_rows);
    if (step.rows) encoded.set_rows(*step.rows);
    if (step.time_nanos) encoded.set_time_nanos(*step.time_nanos);
    if (step.memory_bytes) encoded.set_memory_bytes(*step.memory_bytes);
  }
}

}  // namespace

bool EncodeRow(const cypher::Query& query, size_t row, uint64_t max_bytes, v1::Row& out) {
  Datum spare;
  return RowEncoder(query.context(), max_bytes)
      .EncodeRow(
          query.column_names().size(),
          [&](size_t i) -> const Datum& { return query.column(i).Peek(row, spare); }, out);
}

bool EncodeRow(std::span<const Datum> row, const cypher::Context& context, uint64_t max_bytes,
               v1::Row& out) {
  return RowEncoder(context, max_bytes)
      .EncodeRow(row.size(), [&](size_t i) -> const Datum& { return row[i]; }, out);
}

bool EncodeResultValue(const Datum& value, const cypher::Context& context, uint64_t max_bytes,
                       v1::ResultValue& out) {
  return RowEncoder(context, max_bytes).EncodeValue(value, out);
}

void EncodeSummary(const cypher::Summary& summary, cypher::Query::Access access,
                   std::string_view text, v1::QuerySummary& out) {
  if (access != cypher::Query::Access::kRead) EncodeCounts(summary.counts, *out.mutable_counts());
  for (const cypher::Warning& warning : summary.warnings) {
    EncodeWarning(warning, text, *out.add_warnings());
  }
  if (!summary.plan.empty()) EncodePlan(summary.plan, *out.mutable_plan());
  out.set_peak_memory_bytes(summary.peak_memory_bytes);
}

}  // namespace nexus::rpc
