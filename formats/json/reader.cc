#include "formats/json/reader.h"

#include <absl/container/inlined_vector.h>
#include <absl/strings/escaping.h>
#include <simdjson.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/bad_input.h"
#include "base/text/number_text.h"
#include "base/text/printable.h"
#include "base/time/iso_parse.h"
#include "base/value/limits.h"
#include "base/value/sort_keys.h"

namespace nexus {

using Element = simdjson::dom::element;
using ElementType = simdjson::dom::element_type;

struct JsonAccess {
  static Element Unwrap(const Json& json) { return std::bit_cast<Element>(json); }
  static Json Wrap(Element element) { return std::bit_cast<Json>(element); }
};

namespace {

// A map that is wrapped in its tag takes two levels.
constexpr size_t kMaxJsonDepth = 2 * kMaxNestingDepth + 8;

template <typename T>
std::optional<T> As(Element element) {
  T value;
  return element.get(value) == simdjson::SUCCESS ? std::optional(value) : std::nullopt;
}

[[noreturn]] void ThrowRepeatedKey(std::string_view key) {
  throw BadInput("the key {} appears twice in one object.", QuotedExcerpt(key));
}

// A number, or a string such as "NaN".
std::optional<double> AsFloat(Element element) {
  const auto text = As<std::string_view>(element);
  return text ? ParseNumber<double>(*text) : As<double>(element);
}

std::optional<Vector> ReadVector(Element element) {
  const auto items = As<simdjson::dom::array>(element);
  if (!items) return std::nullopt;
  Vector vector;
  vector.reserve(items->size());
  for (const Element item : *items) {
    const std::optional<double> number = AsFloat(item);
    if (!number || std::isfinite(static_cast<float>(*number)) != std::isfinite(*number)) {
      return std::nullopt;
    }
    vector.push_back(static_cast<float>(*number));
  }
  return vector;
}

std::optional<Point> ReadPoint(Element element) {
  const auto members = As<simdjson::dom::object>(element);
  if (!members) return std::nullopt;
  std::optional<uint64_t> srid;
  std::optional<double> x, y, z;
  for (const auto [key, member] : *members) {
    if (key == "srid") srid = As<uint64_t>(member);
    if (key == "x") x = AsFloat(member);
    if (key == "y") y = AsFloat(member);
    if (key == "z") z = AsFloat(member);
  }
  if (!srid || *srid > UINT32_MAX || !x || !y || members->size() != (z ? 4 : 3)) {
    return std::nullopt;
  }
  return Point{static_cast<uint32_t>(*srid), *x, *y, z};
}

std::optional<Blob> ReadBlob(Element element) {
  const auto text = As<std::string_view>(element);
  Blob blob;
  if (!text || !absl::Base64Unescape({text->data(), text->size()}, &blob.bytes))
    return std::nullopt;
  return blob;
}

Value ReadValue(Element element, uint32_t depth);

// `depth` is that of its values.
std::optional<Map> ReadMap(Element element, uint32_t depth) {
  const auto members = As<simdjson::dom::object>(element);
  if (!members) return std::nullopt;
  Map map;
  map.reserve(members->size());
  for (const auto [key, member] : *members) map.emplace_back(key, ReadValue(member, depth));
  if (const std::string* twice = SortKeys(map)) ThrowRepeatedKey(*twice);
  return map;
}

// Returns nothing if the key is no tag.
std::optional<Value> ReadTagged(std::string_view tag, Element body, uint32_t depth) {
  if (!tag.starts_with('$')) return std::nullopt;
  const auto valid = [&](auto content) -> Value {
    if (!content) throw BadInput("{} is not a valid {}.", JsonAccess::Wrap(body).Quoted(), tag);
    return *std::move(content);
  };
  const std::string_view text = As<std::string_view>(body).value_or("");
  if (tag == "$uint") {
    return valid(body.is_string() ? ParseNumber<uint64_t>(text) : As<uint64_t>(body));
  }
  if (tag == "$float") return valid(AsFloat(body));
  if (tag == "$bytes") return valid(ReadBlob(body));
  if (tag == "$map") return valid(ReadMap(body, depth + 1));
  if (tag == "$vector") return valid(ReadVector(body));
  if (tag == "$point") return valid(ReadPoint(body));
  if (tag == "$date") return valid(ParseDate(text));
  if (tag == "$localtime") return valid(ParseLocalTime(text));
  if (tag == "$time") return valid(ParseTime(text));
  if (tag == "$localdatetime") return valid(ParseLocalDateTime(text));
  if (tag == "$datetime") return valid(ParseDateTime(text));
  if (tag == "$duration") return valid(ParseDuration(text));
  return std::nullopt;
}

Value ReadObject(Element element, uint32_t depth) {
  const simdjson::dom::object members = element.get_object().value_unsafe();
  if (members.size() == 1) {
    const auto [key, body] = *members.begin();
    if (std::optional<Value> tagged = ReadTagged(key, body, depth)) return *std::move(tagged);
  }
  return ReadMap(element, depth + 1).value();
}

Value ReadValue(Element element, uint32_t depth) {
  if (depth > kMaxNestingDepth) {
    throw BadInput("the value nests more than {} deep.", kMaxNestingDepth);
  }
  switch (element.type()) {
    case ElementType::NULL_VALUE:
      return Null{};
    case ElementType::BOOL:
      return bool{element.get_bool().value_unsafe()};
    case ElementType::INT64:
      return int64_t{element.get_int64().value_unsafe()};
    case ElementType::UINT64:
      return uint64_t{element.get_uint64().value_unsafe()};
    case ElementType::DOUBLE:
      return double{element.get_double().value_unsafe()};
    case ElementType::STRING:
      return std::string(element.get_string().value_unsafe());
    case ElementType::OBJECT:
      return ReadObject(element, depth);
    case ElementType::ARRAY:
      break;
  }
  const simdjson::dom::array items = element.get_array().value_unsafe();
  List list;
  list.reserve(items.size());
  for (const Element item : items) list.push_back(ReadValue(item, depth + 1));
  return list;
}

std::string_view Explain(simdjson::error_code error) {
  switch (error) {
    case simdjson::NUMBER_ERROR:
      return "a number is malformed, or too large for 64 bits";
    case simdjson::DEPTH_ERROR:
      return "it nests too deeply";
    case simdjson::UTF8_ERROR:
      return "it is not UTF-8";
    case simdjson::UNCLOSED_STRING:
      return "a string is never closed";
    case simdjson::STRING_ERROR:
      return "a string has a bad escape";
    case simdjson::UNESCAPED_CHARS:
      return "a string has a control character that is not escaped";
    default:
      return "a quote, comma, colon or bracket is missing or out of place";
  }
}

}  // namespace

bool Json::is_null() const { return JsonAccess::Unwrap(*this).is_null(); }

bool Json::is_object() const { return JsonAccess::Unwrap(*this).is_object(); }

std::optional<std::string_view> Json::string() const {
  return As<std::string_view>(JsonAccess::Unwrap(*this));
}

std::optional<int64_t> Json::integer() const { return As<int64_t>(JsonAccess::Unwrap(*this)); }

std::optional<std::vector<Json>> Json::items() const {
  const auto array = As<simdjson::dom::array>(JsonAccess::Unwrap(*this));
  if (!array) return std::nullopt;
  std::vector<Json> items;
  for (const Element item : *array) items.push_back(JsonAccess::Wrap(item));
  return items;
}

std::optional<Json> Json::Find(std::string_view key) const {
  Element member;
  if (JsonAccess::Unwrap(*this)[key].get(member) != simdjson::SUCCESS) return std::nullopt;
  return JsonAccess::Wrap(member);
}

void Json::ListMembers(Members& members) const {
  const auto object = As<simdjson::dom::object>(JsonAccess::Unwrap(*this));
  if (!object) throw BadInput("{} is not a JSON object.", Quoted());
  members.clear();
  absl::InlinedVector<std::string_view, 32> keys;
  for (const auto [key, member] : *object) {
    members.emplace_back(key, JsonAccess::Wrap(member));
    keys.push_back(key);
  }
  std::ranges::sort(keys);
  if (const auto twice = std::ranges::adjacent_find(keys); twice != keys.end()) {
    ThrowRepeatedKey(*twice);
  }
}

Value Json::ToValue() const { return ReadValue(JsonAccess::Unwrap(*this), 0); }

std::string Json::Quoted() const {
  const std::optional<std::string_view> text = string();
  return QuotedExcerpt(text ? *text : simdjson::minify(JsonAccess::Unwrap(*this)));
}

struct JsonParser::Impl {
  simdjson::dom::parser parser;
};

JsonParser::JsonParser() : impl_(std::make_unique<Impl>()) {
  constexpr size_t kInitialBytes = 4096;
  if (impl_->parser.allocate(kInitialBytes, kMaxJsonDepth) != simdjson::SUCCESS) {
    throw std::bad_alloc();
  }
}

JsonParser::~JsonParser() = default;

Json JsonParser::Parse(std::string_view text) {
  Element root;
  if (const auto error = impl_->parser.parse(text.data(), text.size()).get(root)) {
    throw BadInput("{} is not valid JSON: {}.", QuotedExcerpt(text), Explain(error));
  }
  return JsonAccess::Wrap(root);
}

Map ToProperties(const Json& object) {
  std::optional<Map> properties = ReadMap(JsonAccess::Unwrap(object), 0);
  if (!properties) throw BadInput("{} is not a JSON object.", object.Quoted());
  return *std::move(properties);
}

Map ParseProperties(std::string_view json) {
  JsonParser parser;
  return ToProperties(parser.Parse(json));
}

}  // namespace nexus
