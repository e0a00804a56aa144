#include "server/http/query_api/values.h"

#include <absl/strings/escaping.h>
#include <absl/strings/numbers.h>
#include <re2/re2.h>

#include "base/scheduler/job.h"
#include "base/text/printable.h"
#include "cypher/functions/entity.h"
#include "cypher/functions/point.h"
#include "cypher/functions/text.h"
#include "cypher/temporal/parse.h"
#include "cypher/value/stored.h"
#include "formats/json/writer.h"
#include "server/service/result_limits.h"

namespace nexus::http::query_api {
namespace {

using cypher::Datum;
using cypher::Kind;

constexpr std::pair<Kind, std::string_view> kTypeNames[] = {{Kind::kNull, "Null"},
                                                            {Kind::kBoolean, "Boolean"},
                                                            {Kind::kInteger, "Integer"},
                                                            {Kind::kFloat, "Float"},
                                                            {Kind::kString, "String"},
                                                            {Kind::kBytes, "Base64"},
                                                            {Kind::kList, "List"},
                                                            {Kind::kMap, "Map"},
                                                            {Kind::kDate, "Date"},
                                                            {Kind::kTime, "Time"},
                                                            {Kind::kLocalTime, "LocalTime"},
                                                            {Kind::kLocalDateTime, "LocalDateTime"},
                                                            {Kind::kDateTime, "OffsetDateTime"},
                                                            {Kind::kDateTime, "ZonedDateTime"},
                                                            {Kind::kDuration, "Duration"},
                                                            {Kind::kPoint, "Point"},
                                                            {Kind::kNode, "Node"},
                                                            {Kind::kRelationship, "Relationship"},
                                                            {Kind::kPath, "Path"}};

std::string_view TypeNameOf(const Datum& value) {
  if (value.is(Kind::kDateTime) && ScalarText(value).ends_with(']')) return "ZonedDateTime";
  return std::ranges::find(kTypeNames, ShownKind(value),
                           [](const auto& each) { return each.first; })
      ->second;
}

std::string WellKnownText(const Point& point) {
  const auto text = [](double number) { return ScalarText(Datum::Float(number)); };
  return fmt::format("SRID={};POINT {}({} {}{})", point.srid, point.z ? "Z " : "", text(point.x),
                     text(point.y), point.z ? " " + text(*point.z) : "");
}

std::optional<Value> ReadPoint(const std::string& text) {
  static const RE2 kPoint(R"(SRID=(\d+); ?POINT ?(?:Z ?)?\( ?(\S+) ([^\s)]+)(?: ([^\s)]+))? ?\))");
  int64_t srid = 0;
  double x = 0;
  double y = 0;
  std::string z;
  if (!RE2::FullMatch(text, kPoint, &srid, &x, &y, &z)) return std::nullopt;
  cypher::Entries fields = {
      {"srid", Datum::Integer(srid)}, {"x", Datum::Float(x)}, {"y", Datum::Float(y)}};
  if (double height = 0; !z.empty()) {
    if (!absl::SimpleAtod(z, &height)) return std::nullopt;
    fields.push_back({"z", Datum::Float(height)});
  }
  return ToStored(cypher::PointFromMap(fields));
}

std::optional<Value> ReadScalar(Kind kind, const std::string& text) {
  int64_t integer = 0;
  double number = 0;
  Blob blob;
  switch (kind) {
    case Kind::kString:
      return Value(text);
    case Kind::kInteger:
      return absl::SimpleAtoi(text, &integer) ? std::optional<Value>(integer) : std::nullopt;
    case Kind::kFloat:
      return absl::SimpleAtod(text, &number) ? std::optional<Value>(number) : std::nullopt;
    case Kind::kBytes:
      return absl::Base64Unescape(text, &blob.bytes) ? std::optional<Value>(blob) : std::nullopt;
    case Kind::kPoint:
      return ReadPoint(text);
    case Kind::kDuration:
      return Value(cypher::temporal::ParseDuration(text));
    default:
      if (!cypher::types::kInstant.Allows(kind) || kind == Kind::kNull) return std::nullopt;
      return ToStored(cypher::temporal::ParseInstant(kind, text));
  }
}

Map ReadMembers(const Json& object, Value (*read)(const Json&)) {
  Json::Members members;
  object.ListMembers(members);
  Map map;
  for (const auto& [key, value] : members) map.emplace_back(key, read(value));
  std::ranges::sort(map, {}, &Map::value_type::first);
  return map;
}

List ReadItems(const std::vector<Json>& items, Value (*read)(const Json&)) {
  List list;
  std::ranges::transform(items, std::back_inserter(list), read);
  return list;
}

// Unlike Json::ToValue, it takes no object for a tag.
Value ReadPlain(const Json& json) {
  if (json.is_object()) return ReadMembers(json, ReadPlain);
  const std::optional<std::vector<Json>> items = json.items();
  return items ? ReadItems(*items, ReadPlain) : json.ToValue();
}

Value ReadTyped(const Json& json) {
  const std::optional<Json> type = json.is_object() ? json.Find("$type") : std::nullopt;
  const auto* known = std::ranges::find_if(
      kTypeNames, [&](const auto& each) { return type && type->string() == each.second; });
  if (known != std::end(kTypeNames)) {
    const Kind kind = known->first;
    const std::optional<Json> content = json.Find("_value");
    if (kind == Kind::kNull) return Null();
    if (content && kind == Kind::kMap) return ReadMembers(*content, ReadTyped);
    if (const auto items = content && kind == Kind::kList ? content->items() : std::nullopt)
      return ReadItems(*items, ReadTyped);
    if (const auto text = content ? content->string() : std::nullopt) {
      if (std::optional<Value> value = ReadScalar(kind, std::string(*text)))
        return *std::move(value);
    } else if (content && !content->is_object() && !content->items()) {
      Value value = content->ToValue();
      if (kind == Kind::kFloat && content->integer())
        return static_cast<double>(*content->integer());
      if (cypher::FromStored(value).is(kind)) return value;
    }
  }
  throw Error(ErrorCode::kInvalidArgument,
              R"({} is no typed value, such as {{"$type": "Integer", "_value": "1"}}.)",
              json.Quoted());
}

}  // namespace

void ValueWriter::Write(const Datum& value, const cypher::Context& context) {
  if (is_typed_) out_ += fmt::format(R"({{"$type":"{}","_value":)", TypeNameOf(value));
  WriteContent(value, context);
  if (is_typed_) out_ += '}';
  if (out_.size() > max_message_bytes_) throw service::ResultTooLarge(max_message_bytes_);
  constexpr size_t kBytesBetweenChecks = size_t{256} << 10;
  if (out_.size() < checked_bytes_ + kBytesBetweenChecks) return;
  checked_bytes_ = out_.size();
  // The buffer is copied as it grows.
  RequireMemory(out_.size() + kBytesBetweenChecks > out_.capacity() ? out_.size() : 0);
}

void ValueWriter::WriteContent(const Datum& value, const cypher::Context& context) {
  const auto write = [&](const Datum& item) { Write(item, context); };
  if (cypher::types::kEntity.Overlaps(cypher::Type::Of(ShownKind(value))))
    return WriteEntity(value, context);
  if (value.is(Kind::kMap)) return WriteEntries(value.map(), context);
  if (value.is(Kind::kList)) return AppendEach(value.list(), "[]", ",", out_, write);
  if (value.is(Kind::kPath)) {
    const cypher::Path& path = value.path();
    cypher::Items parts = {Datum::Of(path.nodes[0])};
    for (size_t i = 0; i < path.relationships.size(); ++i)
      parts.insert(parts.end(), {Datum::Of(path.relationships[i]), Datum::Of(path.nodes[i + 1])});
    return AppendEach(parts, "[]", ",", out_, write);
  }
  if (value.is_null()) return void(out_ += "null");
  std::string text = value.is(Kind::kPoint)   ? WellKnownText(value.point())
                     : value.is(Kind::kBytes) ? absl::Base64Escape(std::string(value.bytes()))
                                              : ScalarText(value);
  if (!is_typed_ && value.is(Kind::kDateTime)) text.resize(std::min(text.size(), text.find('[')));
  const bool is_number = !is_typed_ && value.is_number() && std::isfinite(value.number());
  is_number || value.is(Kind::kBoolean) ? void(out_ += text)
                                        : AppendJson(std::string_view(text), out_);
}

void ValueWriter::WriteEntries(const cypher::Entries& entries, const cypher::Context& context) {
  AppendEach(entries, "{}", ",", out_, [&](const cypher::Entry& entry) {
    AppendJson(entry.key, out_);
    out_ += ':';
    Write(entry.value, context);
  });
}

void ValueWriter::WriteEntity(const Datum& entity, const cypher::Context& context) {
  const auto begin = [&](char mark, std::string_view plain, std::string_view typed) {
    out_ += fmt::format(R"({}"{}":)", mark, is_typed_ ? typed : plain);
  };
  const bool is_stored = !entity.is_virtual();
  const bool is_deleted = is_stored && context.IsDeleted(entity);
  begin('{', "elementId", "_element_id");
  out_ += JsonString(ElementId(entity));
  if (ShownKind(entity) == Kind::kNode) {
    begin(',', "labels", "_labels");
    const Datum labels = is_deleted ? Datum::List({}) : LabelsOf(entity, context);
    AppendEach(labels.list(), "[]", ",", out_,
               [&](const Datum& label) { AppendJson(label.string(), out_); });
  } else {
    begin(',', "startNodeElementId", "_start_node_element_id");
    out_ += JsonString(ElementId(StartOf(entity, context)));
    begin(',', "endNodeElementId", "_end_node_element_id");
    out_ += JsonString(ElementId(EndOf(entity, context)));
    begin(',', "type", "_type");
    AppendJson(TypeOf(entity, context).string(), out_);
  }
  begin(',', "properties", "_properties");
  const Datum properties = is_deleted ? Datum::Map({}) : PropertiesOf(entity, context);
  WriteEntries(properties.map(), context);
  out_ += '}';
}

Map ReadPlainMap(const Json& object) { return ReadMembers(object, ReadPlain); }

Map ReadTypedMap(const Json& object) { return ReadMembers(object, ReadTyped); }

}  // namespace nexus::http::query_api
