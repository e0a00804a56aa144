#include "client/cpp/values.h"

namespace nexus::client {

Properties::Properties(std::initializer_list<std::pair<std::string, Value>> entries) {
  for (const auto& [key, value] : entries) Set(key, value);
}

Properties& Properties::Set(const std::string& key, const Value& value) {
  entries_[key] = value.message();
  return *this;
}

v1::Value Unsigned(uint64_t value) {
  v1::Value message;
  message.set_uint_value(value);
  return message;
}

v1::Value Bytes(std::string bytes) {
  v1::Value message;
  message.set_bytes_value(std::move(bytes));
  return message;
}

v1::Value Vector(std::span<const float> coordinates) {
  v1::Value message;
  message.mutable_vector_value()->mutable_values()->Add(coordinates.begin(), coordinates.end());
  return message;
}

v1::Value List(std::initializer_list<Value> items) {
  v1::Value message;
  v1::ValueList& list = *message.mutable_list_value();
  for (const Value& item : items) *list.add_values() = item.message();
  return message;
}

v1::Value Map(Properties entries) {
  v1::Value message;
  message.mutable_map_value()->mutable_entries()->swap(entries.entries());
  return message;
}

}  // namespace nexus::client
