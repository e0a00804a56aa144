// Makes property values. The temporal types and points are set on a v1::Value directly.
#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "nexus/v1/value.pb.h"

namespace nexus::client {

// A v1::Value that plain C++ values convert to, as in `{{"name", "Lisp"}, {"year", 1958}}`.
class Value {
 public:
  Value(std::nullptr_t) { message_.set_null_value(v1::NULL_VALUE_UNSPECIFIED); }
  Value(std::same_as<bool> auto value) { message_.set_bool_value(value); }
  Value(std::signed_integral auto value) { message_.set_int_value(value); }
  Value(std::floating_point auto value) { message_.set_float_value(value); }
  Value(const char* text) { message_.set_string_value(text); }
  Value(std::string_view text) : Value(std::string(text)) {}
  Value(std::string text) { message_.set_string_value(std::move(text)); }
  Value(v1::Value message) : message_(std::move(message)) {}

  const v1::Value& message() const { return message_; }

 private:
  v1::Value message_;
};

// Values by name.
class Properties {
 public:
  using Entries = google::protobuf::Map<std::string, v1::Value>;

  Properties() = default;
  Properties(std::initializer_list<std::pair<std::string, Value>> entries);
  Properties(Entries entries) : entries_(std::move(entries)) {}

  Properties& Set(const std::string& key, const Value& value);
  Entries& entries() { return entries_; }

 private:
  Entries entries_;
};

// A type of its own in the database, and so never chosen by a conversion.
v1::Value Unsigned(uint64_t value);
v1::Value Bytes(std::string bytes);
v1::Value Vector(std::span<const float> coordinates);
v1::Value List(std::initializer_list<Value> items);
v1::Value Map(Properties entries);

}  // namespace nexus::client
