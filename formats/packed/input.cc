#include "formats/packed/input.h"

#include "formats/cbor/cbor.h"

namespace nexus::packed {

Input::Input(const v1::Value& value) {
  if (value.has_bool_value()) {
    *this = Input(value.bool_value());
  } else if (value.has_int_value()) {
    *this = Input(value.int_value());
  } else if (value.has_uint_value()) {
    *this = Input(value.uint_value());
  } else if (value.has_float_value()) {
    *this = Input(value.float_value());
  } else if (value.has_string_value()) {
    *this = Input(value.string_value());
  } else if (!value.has_null_value() && value.kind_case() != v1::Value::KIND_NOT_SET) {
    type_ = Type::kNested;
    nested_ = &value;
  }
}

void Input::AppendTo(std::string& out) const {
  if (type_ == Type::kString) {
    out += text_;
  } else if (type_ == Type::kNested) {
    const size_t size = out.size();
    try {
      AppendCbor(*nested_, out);
    } catch (...) {
      out.resize(size);
      throw;
    }
  } else if (type_ != Type::kNull) {
    out.append(reinterpret_cast<const char*>(&word_), type_ == Type::kBool ? 1 : sizeof(word_));
  }
}

}  // namespace nexus::packed
