// Written and read by field number: generated classes for these messages would clash with those of
// any other library in the process that has them.
#include "proto/status_details.h"

#include <google/protobuf/unknown_field_set.h>

#include <charconv>
#include <vector>

#include "proto/error_table.h"

namespace nexus::proto {
namespace {

using google::protobuf::UnknownField;
using google::protobuf::UnknownFieldSet;

constexpr char kErrorInfoType[] = "type.googleapis.com/google.rpc.ErrorInfo";
constexpr int kStatusDetailsField = 3;
constexpr int kErrorInfoMetadataField = 3;

std::string Serialized(const UnknownFieldSet& fields) {
  std::string bytes;
  fields.SerializeToString(&bytes);
  return bytes;
}

// An Any and a map's entry have the same form.
std::string Pair(const std::string& first, const std::string& second) {
  UnknownFieldSet pair;
  pair.AddLengthDelimited(1, first);
  pair.AddLengthDelimited(2, second);
  return Serialized(pair);
}

std::vector<std::string> FieldsOf(const std::string& message, int number) {
  std::vector<std::string> found;
  UnknownFieldSet fields;
  if (!fields.ParseFromString(message)) return found;
  for (int i = 0; i < fields.field_count(); ++i) {
    const UnknownField& field = fields.field(i);
    if (field.number() == number && field.type() == UnknownField::TYPE_LENGTH_DELIMITED) {
      found.push_back(field.length_delimited());
    }
  }
  return found;
}

std::string FieldOf(const std::string& message, int number) {
  const std::vector<std::string> found = FieldsOf(message, number);
  return found.empty() ? "" : found.back();
}

uint32_t NumberOf(const std::string& digits) {
  uint32_t number = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), number);
  return number;
}

}  // namespace

std::string EncodeStatusDetails(const v1::Error& error) {
  const ErrorMapping& mapping = MappingOf(error.code());
  UnknownFieldSet error_info;
  error_info.AddLengthDelimited(1, std::string(mapping.name));  // reason
  error_info.AddLengthDelimited(2, "nexus");                    // domain
  const auto add_metadata = [&](const std::string& key, const std::string& value) {
    error_info.AddLengthDelimited(kErrorInfoMetadataField, Pair(key, value));
  };
  if (!error.reason().empty()) add_metadata("reason", error.reason());
  if (error.has_position()) {
    add_metadata("line", std::to_string(error.position().line()));
    add_metadata("column", std::to_string(error.position().column()));
    add_metadata("offset", std::to_string(error.position().offset()));
  }
  UnknownFieldSet status;
  status.AddVarint(1, mapping.grpc_status);
  status.AddLengthDelimited(2, error.message());
  status.AddLengthDelimited(kStatusDetailsField, Pair(kErrorInfoType, Serialized(error_info)));
  return Serialized(status);
}

void DecodeStatusDetails(const std::string& details, v1::Error& error) {
  for (const std::string& any : FieldsOf(details, kStatusDetailsField)) {
    if (FieldOf(any, 1) != kErrorInfoType) continue;
    for (const std::string& entry : FieldsOf(FieldOf(any, 2), kErrorInfoMetadataField)) {
      const std::string key = FieldOf(entry, 1);
      const std::string value = FieldOf(entry, 2);
      if (key == "reason") error.set_reason(value);
      if (key == "line") error.mutable_position()->set_line(NumberOf(value));
      if (key == "column") error.mutable_position()->set_column(NumberOf(value));
      if (key == "offset") error.mutable_position()->set_offset(NumberOf(value));
    }
  }
}

}  // namespace nexus::proto
