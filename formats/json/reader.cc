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
#include "proto/notation/duration_text.h"
#include "proto/parse.h"

namespace nexus {

using Element = simdjson::dom::element;
using ElementType = simdjson::dom::element_type;

struct JsonAccess {
  static Element Unwrap(const Json& json) { return std::bit_cast<Element>(json); }
  static Json Wrap(Element element) { return std::bit_cast<Json>(element); }
};

namespace {

// A map that is wrapped in its tag takes two levels.
constexpr size_t kMaxJsonDepth = 2 * proto::kMaxValueDepth + 8;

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

bool ReadVector(Element element, v1::Vector& vector) {
  const auto items = As<simdjson::dom::array>(element);
  if (!items) return false;
  for (const Element item : *items) {
    const std::optional<double> number = AsFloat(item);
    if (!number || std::isfinite(static_cast<float>(*number)) != std::isfinite(*number))
      return false;
    vector.add_values(static_cast<float>(*number));
  }
  return true;
}

bool ReadPoint(Element element, v1::Point& point) {
  const auto members = As<simdjson::dom::object>(element);
  if (!members) return false;
  std::optional<uint64_t> srid;
  std::optional<double> x, y, z;
  for (const auto [key, member] : *members) {
    if (key == "srid") srid = As<uint64_t>(member);
    if (key == "x") x = AsFloat(member);
    if (key == "y") y = AsFloat(member);
    if (key == "z") z = AsFloat(member);
  }
  if (!srid || *srid > UINT32_MAX || !x || !y || members->size() != (z ? 4 : 3)) return false;
  point.set_srid(*srid);
  point.set_x(*x);
  point.set_y(*y);
  if (z) point.set_z(*z);
  return true;
}

template <typename T>
bool Assign(std::optional<T> parsed, T* field) {
  if (parsed) *field = std::move(*parsed);
  return parsed.has_value();
}

void ReadValue(Element element, int depth, v1::Value& value);

bool ReadMap(Element element, int depth, PropertyMap& map) {
  const auto members = As<simdjson::dom::object>(element);
  if (!members) return false;
  for (const auto [key, member] : *members) {
    const auto [entry, is_new] = map.try_emplace(std::string(key));
    if (!is_new) ThrowRepeatedKey(key);
    ReadValue(member, depth + 1, entry->second);
  }
  return true;
}

// Returns whether the body suits the tag, or nothing if the key is no tag.
std::optional<bool> ReadTagged(std::string_view tag, Element body, int depth, v1::Value& value) {
  if (!tag.starts_with('$')) return std::nullopt;
  const std::string_view text = As<std::string_view>(body).value_or("");
  if (tag == "$uint") {
    const auto number = body.is_string() ? ParseNumber<uint64_t>(text) : As<uint64_t>(body);
    value.set_uint_value(number.value_or(0));
    return number.has_value();
  }
  if (tag == "$float") {
    const std::optional<double> number = AsFloat(body);
    value.set_float_value(number.value_or(0));
    return number.has_value();
  }
  if (tag == "$bytes") {
    return body.is_string() &&
           absl::Base64Unescape({text.data(), text.size()}, value.mutable_bytes_value());
  }
  if (tag == "$map") return ReadMap(body, depth, *value.mutable_map_value()->mutable_entries());
  if (tag == "$vector") return ReadVector(body, *value.mutable_vector_value());
  if (tag == "$point") return ReadPoint(body, *value.mutable_point_value());
  if (tag == "$date") return Assign(ParseDate(text), value.mutable_date_value());
  if (tag == "$localtime") return Assign(ParseLocalTime(text), value.mutable_local_time_value());
  if (tag == "$time") return Assign(ParseTime(text), value.mutable_time_value());
  if (tag == "$localdatetime") {
    return Assign(ParseLocalDateTime(text), value.mutable_local_date_time_value());
  }
  if (tag == "$datetime") return Assign(ParseDateTime(text), value.mutable_date_time_value());
  if (tag == "$duration") return Assign(ParseDuration(text), value.mutable_duration_value());
  return std::nullopt;
}

void ReadObject(Element element, int depth, v1::Value& value) {
  const simdjson::dom::object members = element.get_object().value_unsafe();
  if (members.size() == 1) {
    const auto [key, body] = *members.begin();
    if (const std::optional<bool> suits = ReadTagged(key, body, depth, value)) {
      if (*suits) return;
      throw BadInput("{} is not a valid {}.", JsonAccess::Wrap(body).Quoted(), key);
    }
  }
  ReadMap(element, depth, *value.mutable_map_value()->mutable_entries());
}

void ReadValue(Element element, int depth, v1::Value& value) {
  if (depth > proto::kMaxValueDepth) {
    throw BadInput("the value nests more than {} deep.", proto::kMaxValueDepth);
  }
  switch (element.type()) {
    case ElementType::NULL_VALUE:
      return value.set_null_value(v1::NULL_VALUE_UNSPECIFIED);
    case ElementType::BOOL:
      return value.set_bool_value(element.get_bool().value_unsafe());
    case ElementType::INT64:
      return value.set_int_value(element.get_int64().value_unsafe());
    case ElementType::UINT64:
      return value.set_uint_value(element.get_uint64().value_unsafe());
    case ElementType::DOUBLE:
      return value.set_float_value(element.get_double().value_unsafe());
    case ElementType::STRING:
      return value.set_string_value(std::string(element.get_string().value_unsafe()));
    case ElementType::OBJECT:
      return ReadObject(element, depth, value);
    case ElementType::ARRAY:
      v1::ValueList& list = *value.mutable_list_value();
      const simdjson::dom::array items = element.get_array().value_unsafe();
      for (const Element item : items) ReadValue(item, depth + 1, *list.add_values());
  }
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

v1::Value Json::ToValue() const {
  v1::Value value;
  ReadValue(JsonAccess::Unwrap(*this), 0, value);
  return value;
}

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

PropertyMap ToProperties(const Json& object) {
  Json::Members members;
  object.ListMembers(members);
  PropertyMap properties;
  for (const auto& [key, member] : members) properties[std::string(key)] = member.ToValue();
  return properties;
}

PropertyMap ParseProperties(std::string_view json) {
  JsonParser parser;
  return ToProperties(parser.Parse(json));
}

}  // namespace nexus
