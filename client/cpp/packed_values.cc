#include "client/cpp/packed_values.h"

#include "proto/value_codec.h"

namespace nexus::packed {

Input Adapter<v1::Value>::ToInput(const v1::Value& value) {
  switch (value.kind_case()) {
    case v1::Value::KIND_NOT_SET:
    case v1::Value::kNullValue:
      return nullptr;
    case v1::Value::kBoolValue:
      return value.bool_value();
    case v1::Value::kIntValue:
      return value.int_value();
    case v1::Value::kUintValue:
      return value.uint_value();
    case v1::Value::kFloatValue:
      return value.float_value();
    case v1::Value::kStringValue:
      return value.string_value();
    default:
      return {&value, [](const void* nested, std::string& out) {
                AppendCbor(*static_cast<const v1::Value*>(nested), out);
              }};
  }
}

v1::Value Adapter<ClientValue>::FromField(const Field& field) {
  return proto::ToMessage(field.Decode());
}

void AppendCbor(const v1::Value& value, std::string& out) {
  AppendNested(proto::ToPlain(value), out);
}

void DecodeCbor(std::string_view bytes, v1::Value& out) {
  out = proto::ToMessage(DecodeNested(bytes));
}

}  // namespace nexus::packed
