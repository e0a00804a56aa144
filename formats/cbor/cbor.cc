#include "formats/cbor/cbor.h"

#include <cbor.h>

#include <array>
#include <optional>
#include "base/error.h"
#include "base/value/limits.h"
#include "base/value/sort_keys.h"

namespace nexus::formats {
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

class CborReader {
 public:
  CborReader(std::string_view bytes, void (*require_memory)(uint64_t))
      : rest_(bytes), require_memory_(require_memory) {}

  Value ReadWhole() {
    Value value = Read(Next(), 0);
    if (!rest_.empty()) Fail("bytes follow its end");
    return value;
  }

 private:
  [[noreturn]] static void Fail(std::string_view fault) {
    throw Error(ErrorCode::kInvalidArgument, "The nested value is not CBOR that can be read: {}.",
                fault);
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

  Value Read(Token token, uint32_t depth) {
    if (depth > kMaxNestingDepth) Fail("it is nested too deeply");
    const uint64_t number = token.number.value_or(0);
    switch (token.kind) {
      case Kind::kNull:
        return Null{};
      case Kind::kBool:
        return number != 0;
      case Kind::kUnsigned:
        if (number > INT64_MAX) return number;
        return static_cast<int64_t>(number);
      case Kind::kNegative:
        if (number > INT64_MAX) Fail("an integer is too far below zero for 64 bits");
        return -1 - static_cast<int64_t>(number);
      case Kind::kFloat:
        return token.real;
      case Kind::kText:
        return std::string(token.text, number);
      case Kind::kBytes:
        return Blob{std::string(token.text, number)};
      case Kind::kArray:
        return ReadArray(token, depth);
      case Kind::kMap:
        return ReadMap(token, depth);
      default:
        Fail("it has a tag, a chunked string, `undefined` or a stray break");
    }
  }

  List ReadArray(Token array, uint32_t depth) {
    constexpr size_t kFewItems = 4096;
    List list;
    while (const std::optional<Token> item = NextIn(array)) {
      if (list.size() == list.capacity() && list.size() >= kFewItems &&
          require_memory_ != nullptr) {
        require_memory_(2 * list.size() * sizeof(Value));
      }
      list.push_back(Read(*item, depth + 1));
    }
    return list;
  }

  Map ReadMap(Token container, uint32_t depth) {
    Map map;
    while (const std::optional<Token> key = NextIn(container)) {
      if (key->kind != Kind::kText) Fail("a map's key is not a string");
      map.emplace_back(std::string(key->text, key->number.value_or(0)), Read(Next(), depth + 1));
    }
    if (SortKeys(map) != nullptr) Fail("a map has a key twice");
    return map;
  }

  std::string_view rest_;
  void (*require_memory_)(uint64_t);
};

}  // namespace

void AppendCbor(const Value& value, std::string& out) {
  value.Visit(Overloaded{
      [&](Null) { Append(cbor_encode_ctrl, uint8_t{CBOR_CTRL_NULL}, out); },
      [&](bool flag) { Append(cbor_encode_bool, flag, out); },
      [&](int64_t number) {
        if (number < 0) return Append(cbor_encode_negint, -1 - number, out);
        Append(cbor_encode_uint, number, out);
      },
      [&](uint64_t number) { Append(cbor_encode_uint, number, out); },
      [&](double number) { Append(cbor_encode_double, number, out); },
      [&](const std::string& text) { AppendText(text, out); },
      [&](const Blob& blob) {
        Append(cbor_encode_bytestring_start, blob.bytes.size(), out);
        out += blob.bytes;
      },
      [&](const List& list) {
        Append(cbor_encode_array_start, list.size(), out);
        for (const Value& item : list) AppendCbor(item, out);
      },
      [&](const Vector& vector) {
        Append(cbor_encode_array_start, vector.size(), out);
        for (const float item : vector) Append(cbor_encode_single, item, out);
      },
      [&](const Map& map) {
        Append(cbor_encode_map_start, map.size(), out);
        for (const auto& [key, item] : map) {
          AppendText(key, out);
          AppendCbor(item, out);
        }
      },
      [](const auto&) {
        throw Error(ErrorCode::kInvalidArgument,
                    "A packed record cannot hold a date, a time, a duration or a point.");
      }});
}

Value DecodeCbor(std::string_view bytes, void (*require_memory)(uint64_t bytes)) {
  return CborReader(bytes, require_memory).ReadWhole();
}

}  // namespace nexus::formats
