#pragma once

#include <concepts>
#include <string>

#include "formats/packed/layout.h"
#include "formats/packed/nested.h"

namespace nexus::packed {

// A value to write, as an argument. It does not own a string or a nested value.
class Input {
 public:
  Input(std::nullptr_t) {}
  Input(std::same_as<bool> auto value) : type_(Type::kBool), word_(value) {}
  Input(std::signed_integral auto value) : type_(Type::kInt), word_(int64_t{value}) {}
  template <std::unsigned_integral T>
    requires(!std::same_as<T, bool>)
  Input(T value) : type_(Type::kUnsigned), word_(value) {}
  Input(double value) : type_(Type::kFloat), word_(std::bit_cast<uint64_t>(value)) {}
  Input(std::string_view text) : type_(Type::kString), text_(text) {}
  Input(const char* text) : Input(std::string_view(text)) {}
  Input(const std::string& text) : Input(std::string_view(text)) {}
  // Lists, maps, vectors and bytes become nested values.
  Input(const core::Value& value);
  template <typename Foreign>
    requires requires { Adapter<Foreign>::ToInput; }
  Input(const Foreign& value) : Input(Adapter<Foreign>::ToInput(value)) {}

  Type type() const { return type_; }
  // Throws for a temporal value or a point, and then leaves `out` as it was.
  void AppendTo(std::string& out) const;

 private:
  template <typename Foreign>
  friend struct Adapter;

  using AppendFunction = void (*)(const void* nested, std::string& out);

  Input(const void* nested, AppendFunction append)
      : type_(Type::kNested), nested_(nested), append_nested_(append) {}

  Type type_ = Type::kNull;
  uint64_t word_ = 0;
  std::string_view text_;
  const void* nested_ = nullptr;
  AppendFunction append_nested_ = nullptr;
};

}  // namespace nexus::packed
