#include "formats/cbor/cbor.h"

#include <cbor.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "formats/packed/layout.h"
#include "proto/parse.h"

namespace nexus::packed {
namespace {

template <typename Argument>
void Append(size_t (*encode)(Argument, unsigned char*, size_t),
            std::type_identity_t<Argument> argument, std::string& out) {
  std::array<unsigned char, 9> head{};
  out.append(reinterpret_cast<const char*>(head.data()),
             encode(argument, head.data(), head.size()));
}

void AppendText(std::string_view text, std::string& out) {
  Append(cbor_encode_string_start, text.size(), out);
  out += text;
}

void AppendMap(const v1::ValueMap& map, std::string& out) {
  std::vector<std::pair<std::string_view, const v1::Value*>> entries;
  for (const auto& [key, item] : map.entries()) entries.emplace_back(key, &item);
  std::ranges::sort(entries);
  Append(cbor_encode_map_start, entries.size(), out);
  for (const auto& [key, item] : entries) {
    AppendText(key, out);
    AppendCbor(*item, out);
  }
}

// What libcbor's streaming decoder reports in one call.
struct Token {
  enum class Kind : uint8_t {
    kUnsupported,
    kNull,
    kBool,
    kUnsigned,
    kNegative,
    kFloat,
    kText,
    kBytes,
    kArray,
    kMap,
    kBreak
  };

  Kind kind = Kind::kUnsupported;
  std::optional<uint64_t> number;  // Or a length, unless that is indefinite.
  double real = 0;
  const char* text = nullptr;
};
using Kind = Token::Kind;

template <Kind kKind, typename... Number>
void On(void* token, Number... number) {
  *static_cast<Token*>(token) = {kKind, {number...}};
}

template <typename Real>
void OnFloat(void* token, Real real) {
  *static_cast<Token*>(token) = {.kind = Kind::kFloat, .real = real};
}

template <Kind kKind, typename Length>
void OnString(void* token, cbor_data text, Length length) {
  *static_cast<Token*>(token) = {kKind, length, 0, reinterpret_cast<const char*>(text)};
}

cbor_callbacks Callbacks() {
  cbor_callbacks on = cbor_empty_callbacks;
  on.null = On<Kind::kNull>;
  on.boolean = On<Kind::kBool>;
  on.uint8 = On<Kind::kUnsigned>;
  on.uint16 = On<Kind::kUnsigned>;
  on.uint32 = On<Kind::kUnsigned>;
  on.uint64 = On<Kind::kUnsigned>;
  on.negint8 = On<Kind::kNegative>;
  on.negint16 = On<Kind::kNegative>;
  on.negint32 = On<Kind::kNegative>;
  on.negint64 = On<Kind::kNegative>;
  on.float2 = OnFloat;
  on.float4 = OnFloat;
  on.float8 = OnFloat;
  on.string = OnString<Kind::kText>;
  on.byte_string = OnString<Kind::kBytes>;
  on.array_start = On<Kind::kArray>;
  on.indef_array_start = On<Kind::kArray>;
  on.map_start = On<Kind::kMap>;
  on.indef_map_start = On<Kind::kMap>;
  on.indef_break = On<Kind::kBreak>;
  return on;
}

class Reader {
 public:
  explicit Reader(std::string_view bytes) : rest_(bytes) {}

  void ReadWhole(v1::Value& out) {
    Read(Next(), 0, out);
    if (!rest_.empty()) Fail("bytes follow its end");
  }

 private:
  [[noreturn]] static void Fail(std::string_view fault) {
    throw Error(fmt::format("The nested value is not CBOR that can be read: {}.", fault));
  }

  Token Next() {
    static const cbor_callbacks kCallbacks = Callbacks();
    if (rest_.empty()) Fail("it ends too soon");
    Token token;
    const cbor_decoder_result result = cbor_stream_decode(reinterpret_cast<cbor_data>(rest_.data()),
                                                          rest_.size(), &kCallbacks, &token);
    if (result.status == CBOR_DECODER_ERROR) Fail("it has an unknown code");
    if (result.status != CBOR_DECODER_FINISHED || result.read > rest_.size() ||
        (token.text != nullptr && token.number > result.read)) {
      Fail("it ends too soon");
    }
    rest_.remove_prefix(result.read);
    return token;
  }

  // The first token of the container's next member, if it has one.
  std::optional<Token> NextIn(Token& container) {
    if (container.number) {
      return (*container.number)-- == 0 ? std::nullopt : std::optional(Next());
    }
    const Token token = Next();
    return token.kind == Kind::kBreak ? std::nullopt : std::optional(token);
  }

  void Read(Token token, int depth, v1::Value& out) {
    if (depth > proto::kMaxValueDepth) Fail("it is nested too deeply");
    const uint64_t number = token.number.value_or(0);
    switch (token.kind) {
      case Kind::kNull:
        return out.set_null_value(v1::NULL_VALUE_UNSPECIFIED);
      case Kind::kBool:
        return out.set_bool_value(number != 0);
      case Kind::kUnsigned:
        if (number > INT64_MAX) return out.set_uint_value(number);
        return out.set_int_value(static_cast<int64_t>(number));
      case Kind::kNegative:
        if (number > INT64_MAX) Fail("an integer is too far below zero for 64 bits");
        return out.set_int_value(-1 - static_cast<int64_t>(number));
      case Kind::kFloat:
        return out.set_float_value(token.real);
      case Kind::kText:
        return out.set_string_value(token.text, number);
      case Kind::kBytes:
        return out.set_bytes_value(token.text, number);
      case Kind::kArray:
        return ReadArray(token, depth, *out.mutable_list_value());
      case Kind::kMap:
        return ReadMap(token, depth, *out.mutable_map_value());
      default:
        Fail("it has a tag, a chunked string, `undefined` or a stray break");
    }
  }

  void ReadArray(Token array, int depth, v1::ValueList& out) {
    while (const std::optional<Token> item = NextIn(array))
      Read(*item, depth + 1, *out.add_values());
  }

  void ReadMap(Token map, int depth, v1::ValueMap& out) {
    while (const std::optional<Token> key = NextIn(map)) {
      if (key->kind != Kind::kText) Fail("a map's key is not a string");
      const std::string name(key->text, key->number.value_or(0));
      if (out.entries().contains(name)) Fail("a map has a key twice");
      Read(Next(), depth + 1, (*out.mutable_entries())[name]);
    }
  }

  std::string_view rest_;
};

}  // namespace

void AppendCbor(const v1::Value& value, std::string& out) {
  constexpr uint8_t kNull = CBOR_CTRL_NULL;
  switch (value.kind_case()) {
    case v1::Value::KIND_NOT_SET:
    case v1::Value::kNullValue:
      return Append(cbor_encode_ctrl, kNull, out);
    case v1::Value::kBoolValue:
      return Append(cbor_encode_bool, value.bool_value(), out);
    case v1::Value::kIntValue:
      if (value.int_value() < 0) return Append(cbor_encode_negint, -1 - value.int_value(), out);
      return Append(cbor_encode_uint, value.int_value(), out);
    case v1::Value::kUintValue:
      return Append(cbor_encode_uint, value.uint_value(), out);
    case v1::Value::kFloatValue:
      return Append(cbor_encode_double, value.float_value(), out);
    case v1::Value::kStringValue:
      return AppendText(value.string_value(), out);
    case v1::Value::kBytesValue:
      Append(cbor_encode_bytestring_start, value.bytes_value().size(), out);
      out += value.bytes_value();
      return;
    case v1::Value::kListValue:
      Append(cbor_encode_array_start, value.list_value().values_size(), out);
      for (const v1::Value& item : value.list_value().values()) AppendCbor(item, out);
      return;
    case v1::Value::kVectorValue:
      Append(cbor_encode_array_start, value.vector_value().values_size(), out);
      for (const float item : value.vector_value().values()) Append(cbor_encode_single, item, out);
      return;
    case v1::Value::kMapValue:
      return AppendMap(value.map_value(), out);
    default:
      throw Error("A packed record cannot hold a date, a time, a duration or a point.");
  }
}

void DecodeCbor(std::string_view bytes, v1::Value& out) { Reader(bytes).ReadWhole(out); }

}  // namespace nexus::packed
