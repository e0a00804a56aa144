#include "client/cli/vectors/vector_values.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text/number_text.h"
#include "base/value/vector_fault.h"

namespace nexus::cli {
namespace {

std::optional<float> NumberOf(const v1::Value& value) {
  if (value.has_float_value()) return static_cast<float>(value.float_value());
  if (value.has_int_value()) return static_cast<float>(value.int_value());
  if (value.has_uint_value()) return static_cast<float>(value.uint_value());
  return std::nullopt;
}

std::optional<formats::MetadataValue> StringsOf(const v1::ValueList& list) {
  std::vector<std::string> strings;
  for (const v1::Value& item : list.values()) {
    if (!item.has_string_value()) return std::nullopt;
    strings.push_back(item.string_value());
  }
  return strings;
}

}  // namespace

std::optional<std::vector<float>> VectorOf(const v1::Value& value) {
  const auto& packed = value.vector_value().values();
  std::vector<float> vector(packed.begin(), packed.end());
  for (const v1::Value& item : value.list_value().values()) {
    const std::optional<float> number = NumberOf(item);
    if (!number) return std::nullopt;
    vector.push_back(*number);
  }
  if (vector.empty()) return std::nullopt;
  return vector;
}

std::optional<std::vector<float>> VectorOf(const PropertyMap& properties, const std::string& key) {
  const auto found = properties.find(key);
  return found == properties.end() ? std::nullopt : VectorOf(found->second);
}

std::optional<std::string> FaultOf(std::span<const float> vector, const IndexDefinition& index) {
  if (index.dimensions && vector.size() != *index.dimensions) {
    return fmt::format("the vector has {}, and the index has {}",
                       FormatCount(vector.size(), "dimension"), *index.dimensions);
  }
  const auto fault = FindVectorFault(vector, index.metric.value_or(kDefaultMetric) == "cosine");
  if (!fault) return std::nullopt;
  if (fault->kind == VectorFault::Kind::kZero) {
    return "the vector is zero, and so has no cosine with any other";
  }
  const float element = vector[fault->element];
  if (fault->kind == VectorFault::Kind::kNotFinite) {
    return fmt::format("component {} is {}", fault->element, FormatFloat(element));
  }
  return fmt::format("component {} is {:g}, and the limit is {:g}", fault->element, element,
                     kMaxVectorElement);
}

v1::Value ValueOf(formats::MetadataValue value) {
  return std::visit(
      []<typename Content>(Content& content) {
        if constexpr (std::is_same_v<Content, std::vector<std::string>>) {
          v1::Value list = client::List({});
          for (std::string& text : content) {
            list.mutable_list_value()->add_values()->set_string_value(std::move(text));
          }
          return list;
        } else {
          return client::Value(std::move(content)).message();
        }
      },
      value);
}

std::optional<formats::MetadataValue> MetadataOf(const v1::Value& value) {
  if (value.has_string_value()) return value.string_value();
  if (value.has_bool_value()) return value.bool_value();
  if (value.has_int_value()) return value.int_value();
  if (value.has_uint_value() && value.uint_value() <= INT64_MAX) {
    return static_cast<int64_t>(value.uint_value());
  }
  if (value.has_float_value() && std::isfinite(value.float_value())) return value.float_value();
  if (value.has_list_value()) return StringsOf(value.list_value());
  return std::nullopt;
}

}  // namespace nexus::cli
