// JsonWriter, for json.h.
#include "base/value/spatial.h"
#include "cypher/functions/point.h"
#include "cypher/functions/text.h"
#include "cypher/procedures/apoc/graph_reading.h"
#include "cypher/procedures/apoc/java_text.h"
#include "cypher/procedures/apoc/json.h"

namespace nexus::cypher::apoc {

void JsonWriter::WriteString(std::string_view text) {
  constexpr std::string_view kEscaped = "\"\\\b\f\n\r\t";
  constexpr std::string_view kEscapes = "\"\\bfnrt";
  context_.Tick(text.size() / 64);
  out_ += '"';
  for (const char c : text) {
    if (static_cast<uint8_t>(c) >= ' ' && c != '"' && c != '\\') {
      out_ += c;
    } else if (const size_t place = kEscaped.find(c); place != std::string_view::npos) {
      out_.append({'\\', kEscapes[place]});
    } else {
      out_ += fmt::format("\\u{:04X}", static_cast<int>(c));
    }
  }
  out_ += '"';
}

void JsonWriter::WriteList(Arguments items) {
  out_ += '[';
  for (const Datum& item : items) {
    if (&item != items.data()) out_ += ',';
    Write(item);
  }
  out_ += ']';
}

void JsonWriter::WriteProperties(const Datum& entity) {
  if (!(entity.is(Kind::kNode) ? style_.has_node_properties : style_.has_relationship_properties))
    return;
  const Datum properties = context_.Properties(entity);
  if (properties.map().empty()) return;
  out_ += ",\"properties\":";
  Write(properties);
}

void JsonWriter::WriteNode(const Datum& node, bool is_end) {
  out_ += fmt::format(fmt::runtime(!style_.is_export ? R"({{"id":"{}","type":"node")"
                                   : is_end          ? R"({{"id":"{}")"
                                                     : R"({{"type":"node","id":"{}")"),
                      node.word());
  if (const auto labels = LabelNames(node.node(), context_); !labels.empty()) {
    out_ += ",\"labels\":";
    Write(StringList(labels));
  }
  WriteProperties(node);
  out_ += '}';
}

void JsonWriter::WriteRelationship(const Datum& relationship) {
  const Relationship described = context_.Describe(relationship.relationship());
  out_ +=
      fmt::format(fmt::runtime(style_.is_export ? R"({{"type":"relationship","id":"{}","label":)"
                                                : R"({{"id":"{}","type":"relationship","label":)"),
                  relationship.word());
  WriteString(context_.view().Name(described.type));
  if (style_.is_export) WriteProperties(relationship);
  out_ += ",\"start\":";
  WriteNode(Datum::Of(described.start), true);
  out_ += ",\"end\":";
  WriteNode(Datum::Of(described.end), true);
  if (!style_.is_export) WriteProperties(relationship);
  out_ += '}';
}

void JsonWriter::WritePath(const Path& path) {
  Items parts[2];
  for (const Datum& part : PathElements(path)) parts[part.is(Kind::kNode) ? 1 : 0].push_back(part);
  out_ += fmt::format(R"({{"length":{},"rels":)", parts[0].size());
  WriteList(parts[0]);
  out_ += ",\"nodes\":";
  WriteList(parts[1]);
  out_ += '}';
}

void JsonWriter::Write(const Datum& value) {
  context_.Tick();
  switch (value.kind()) {
    case Kind::kString:
      return WriteString(value.string());
    case Kind::kBytes: {
      Items bytes;
      for (const char byte : value.bytes())
        bytes.push_back(Datum::Integer(static_cast<int8_t>(byte)));
      return WriteList(bytes);
    }
    case Kind::kList:
      return WriteList(value.list());
    case Kind::kPath:
      return style_.is_export ? WritePath(value.path()) : WriteList(PathElements(value.path()));
    case Kind::kNode:
      return WriteNode(value, false);
    case Kind::kRelationship:
      return WriteRelationship(value);
    case Kind::kMap: {
      out_ += '{';
      std::string_view comma;
      for (const Entry* entry :
           style_.key_order == KeyOrder::kJava
               ? InJavaOrder(value.map())
               : InKeyOrder(value.map(), style_.key_order != KeyOrder::kSorted)) {
        out_ += std::exchange(comma, ",");
        WriteString(entry->key);
        out_ += ':';
        Write(entry->value);
      }
      out_ += '}';
      return;
    }
    case Kind::kPoint: {
      const Point& point = value.point();
      const auto text = [](double number) { return ScalarText(Datum::Float(number)); };
      out_ += fmt::format(
          fmt::runtime(IsGeographic(point.srid)
                           ? R"({{"crs":"{0}","latitude":{2},"longitude":{1},"height":{3}}})"
                           : R"({{"crs":"{0}","x":{1},"y":{2},"z":{3}}})"),
          CrsName(point), text(point.x), text(point.y), point.z ? text(*point.z) : "null");
      return;
    }
    default:
      if (value.is_null() || value.is(Kind::kBoolean) ||
          (value.is_number() && std::isfinite(value.number()))) {
        out_ += LiteralText(value);
      } else {
        WriteString(JavaText(value));
      }
  }
}

Text ToJson(const Datum& value, Context& context) {
  Text text;
  JsonWriter({}, text, context).Write(value);
  return text;
}

}  // namespace nexus::cypher::apoc
