#include "server/bolt/record_encoder.h"

#include <absl/container/flat_hash_map.h>

#include "cypher/functions/entity.h"
#include "cypher/functions/text.h"
#include "formats/packstream/chunks.h"
#include "server/service/query_run.h"

namespace nexus::bolt {
namespace {

using cypher::Datum;
using cypher::Kind;

// Numbers things in the order in which they first come.
template <typename Id>
struct Numbering {
  int64_t NumberOf(Id id) {
    const auto [entry, is_new] = numbers.try_emplace(id, std::ssize(ids));
    if (is_new) ids.push_back(id);
    return entry->second;
  }

  std::vector<Id> ids;
  absl::flat_hash_map<Id, int64_t> numbers;
};

class Encoder {
 public:
  Encoder(Writer& out, const cypher::Context& context, const Dialect& dialect, uint64_t max_bytes)
      : out_(out),
        context_(context),
        dialect_(dialect),
        max_bytes_(max_bytes),
        start_(out.size()) {}

  void Write(const Datum& value) {
    WriteUnchecked(value);
    if (out_.size() - start_ > max_bytes_) throw service::RowTooLarge(max_bytes_);
  }

 private:
  void WriteUnchecked(const Datum& value) {
    switch (value.kind()) {
      case Kind::kNull:
        out_.Null();
        break;
      case Kind::kBoolean:
        out_.Boolean(value.boolean());
        break;
      case Kind::kInteger:
        out_.Integer(value.integer());
        break;
      case Kind::kFloat:
        out_.Float(value.number());
        break;
      case Kind::kString:
        out_.String(value.string());
        break;
      case Kind::kBytes:
        out_.Bytes(value.bytes());
        break;
      case Kind::kList:
        out_.List(value.list().size());
        for (const Datum& item : value.list()) Write(item);
        break;
      case Kind::kMap:
        return value.is_virtual() ? WriteVirtual(value) : WriteEntries(value.map());
      case Kind::kNode:
        return WriteNode(value);
      case Kind::kRelationship:
        return WriteRelationship(value.relationship(), Shape::kRelationship);
      case Kind::kPath:
        return WritePath(value.path());
      case Kind::kPoint:
        return WritePoint(value.point());
      case Kind::kDateTime:
        return WriteDateTime(value.date_time());
      case Kind::kDate:
        out_.Structure(Shape::kDate, 1).Integer(value.date().days);
        break;
      case Kind::kLocalTime:
        out_.Structure(Shape::kLocalTime, 1).Integer(value.local_time().nanos);
        break;
      case Kind::kTime:
        out_.Structure(Shape::kTime, 2)
            .Integer(value.time().nanos)
            .Integer(value.time().offset_seconds);
        break;
      case Kind::kLocalDateTime:
        out_.Structure(Shape::kLocalDateTime, 2).Integer(value.local_date_time().seconds);
        out_.Integer(value.local_date_time().nanos);
        break;
      case Kind::kDuration:
        out_.Structure(Shape::kDuration, 4)
            .Integer(value.duration().months)
            .Integer(value.duration().days);
        out_.Integer(value.duration().seconds).Integer(value.duration().nanos);
        break;
    }
  }

  void WriteEntries(const cypher::Entries& entries) {
    out_.Map(entries.size());
    for (const auto& [key, item] : entries) {
      out_.String(key);
      Write(item);
    }
  }

  void WriteVirtual(const Datum& value) {
    const cypher::VirtualEntity& entity = value.virtual_entity();
    const std::array all{value, entity.start, entity.end};
    const std::span identified = std::span(all).first(entity.is_node() ? 1 : 3);
    out_.Structure(entity.is_node() ? Shape::kNode : Shape::kRelationship,
                   2 + identified.size() * (dialect_.has_element_ids() ? 2 : 1));
    for (const Datum& each : identified) out_.Integer(cypher::EntityId(each));
    Write(entity.names);
    WriteEntries(value.map());
    for (const Datum& each : identified) WriteElementId(each);
  }

  void WritePoint(const Point& point) {
    out_.Structure(point.z ? Shape::kPoint3D : Shape::kPoint2D, point.z ? 4 : 3);
    out_.Integer(point.srid).Float(point.x).Float(point.y);
    if (point.z) out_.Float(*point.z);
  }

  void WriteDateTime(const DateTime& time) {
    if (dialect_.has_utc) {
      out_.Structure(time.zone.empty() ? Shape::kDateTime : Shape::kDateTimeInZone, 3)
          .Integer(time.seconds);
    } else {
      out_.Structure(time.zone.empty() ? Shape::kLegacyDateTime : Shape::kLegacyDateTimeInZone, 3);
      out_.Integer(time.seconds + time.offset_seconds);
    }
    out_.Integer(time.nanos);
    time.zone.empty() ? out_.Integer(time.offset_seconds) : out_.String(time.zone);
  }

  void WriteProperties(const Datum& entity) {
    context_.IsDeleted(entity) ? void(out_.Map(0)) : Write(context_.Properties(entity));
  }

  void WriteElementId(const Datum& entity) {
    if (dialect_.has_element_ids()) out_.String(cypher::ElementId(entity));
  }

  void WriteNode(const Datum& node) {
    const GraphView& view = context_.view();
    out_.Structure(Shape::kNode, dialect_.has_element_ids() ? 4 : 3).Unsigned(node.word());
    const auto labels =
        context_.IsDeleted(node) ? std::vector<LabelId>() : view.Labels(node.node());
    out_.List(labels.size());
    for (const LabelId label : labels) out_.String(view.Name(label));
    WriteProperties(node);
    WriteElementId(node);
  }

  void WriteRelationship(RelId id, Shape shape) {
    const Relationship relationship = context_.Describe(id);
    const size_t ids = shape == Shape::kRelationship ? 3 : 1;
    out_.Structure(shape, 2 + ids * (dialect_.has_element_ids() ? 2 : 1)).Unsigned(Raw(id));
    if (shape == Shape::kRelationship)
      out_.Unsigned(Raw(relationship.start)).Unsigned(Raw(relationship.end));
    out_.String(context_.view().Name(relationship.type));
    WriteProperties(Datum::Of(id));
    WriteElementId(Datum::Of(id));
    if (shape != Shape::kRelationship) return;
    WriteElementId(Datum::Of(relationship.start));
    WriteElementId(Datum::Of(relationship.end));
  }

  // Its distinct nodes and relationships, then for each step a relationship's number from 1, which
  // is negative against its direction, and a node's from 0.
  void WritePath(const cypher::Path& path) {
    Numbering<NodeId> nodes;
    Numbering<RelId> relationships;
    std::vector<int64_t> steps;
    nodes.NumberOf(path.nodes[0]);
    for (size_t i = 0; i < path.relationships.size(); ++i) {
      const int sign = context_.Describe(path.relationships[i]).start == path.nodes[i] ? 1 : -1;
      steps.push_back(sign * (relationships.NumberOf(path.relationships[i]) + 1));
      steps.push_back(nodes.NumberOf(path.nodes[i + 1]));
    }
    out_.Structure(Shape::kPath, 3).List(nodes.ids.size());
    for (const NodeId node : nodes.ids) Write(Datum::Of(node));
    out_.List(relationships.ids.size());
    for (const RelId id : relationships.ids) WriteRelationship(id, Shape::kUnboundRelationship);
    out_.List(steps.size());
    for (const int64_t step : steps) out_.Integer(step);
  }

  Writer& out_;
  const cypher::Context& context_;
  const Dialect& dialect_;
  const uint64_t max_bytes_;
  const size_t start_;
};

}  // namespace

void AppendRecord(const cypher::Query& query, size_t row, const Dialect& dialect,
                  uint64_t max_message_bytes, std::string& out) {
  AppendMessage(out, Verb::kRecord, 1, [&](Writer& writer) {
    const size_t width = query.column_names().size();
    Encoder encoder(writer.List(width), query.context(), dialect, max_message_bytes);
    Datum spare;
    for (size_t i = 0; i < width; ++i) encoder.Write(query.column(i).Peek(row, spare));
  });
}

}  // namespace nexus::bolt
