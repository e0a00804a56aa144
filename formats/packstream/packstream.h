// PackStream, in which Bolt's messages are written. A value is a marker byte, perhaps a big-endian
// size, and its content; that of a list, a map or a structure is further values.
#pragma once

#include <string>
#include <string_view>

#include "base/error_type.h"
#include "formats/packstream/tags.h"

namespace nexus::bolt {

// What the other side sent breaks the protocol, so the connection cannot go on.
class Violation : public core::Error {
 public:
  static constexpr std::string_view kReason = "ProtocolViolation";

  explicit Violation(std::string_view message)
      : core::Error(Error(core::ErrorCode::kInvalidArgument, "{}", message).Because(kReason)) {}
};

// Appends values in their shortest forms. Sizes must be less than 2^31.
class Writer {
 public:
  explicit Writer(std::string& out) : out_(out) {}

  // Of all that is in the string.
  size_t size() const { return out_.size(); }

  Writer& Null();
  Writer& Boolean(bool value);
  Writer& Integer(int64_t value);
  Writer& Unsigned(uint64_t value) { return Integer(static_cast<int64_t>(value)); }
  Writer& Float(double value);
  Writer& String(std::string_view text);
  Writer& Bytes(std::string_view bytes);
  // Each is to be followed by so many items, entries (a string and a value) or fields.
  Writer& List(size_t size);
  Writer& Map(size_t size);
  Writer& Structure(Shape shape, size_t size) { return Tagged(static_cast<uint8_t>(shape), size); }
  Writer& Message(Verb verb, size_t size) { return Tagged(static_cast<uint8_t>(verb), size); }

 private:
  Writer& Tagged(uint8_t tag, size_t size);
  // `marker` is that for one byte of size, and the next two are for two and four.
  void Sized(uint8_t marker, size_t size);
  void Put(uint8_t marker, uint64_t number = 0, size_t bytes = 0);

  std::string& out_;
};

// A value, or the start of one that holds others.
struct Token {
  enum class Kind : uint8_t {
    kNull,
    kBoolean,
    kInteger,
    kFloat,
    kString,
    kBytes,
    kList,
    kMap,
    kStructure
  };

  Kind kind{};
  uint8_t tag = 0;
  uint32_t size = 0;    // Of a list, a map or a structure. Never more than the bytes that are left.
  int64_t integer = 0;  // Or a boolean.
  double number = 0;
  std::string_view text;  // A string is valid UTF-8.
};

// Reads one message's tokens, without allocating. Everything throws Violation.
class Reader {
 public:
  explicit Reader(std::string_view message) : rest_(message) {}

  bool at_end() const { return rest_.empty(); }

  Token Next();
  Token Expect(Token::Kind kind);
  int64_t Integer() { return Expect(Token::Kind::kInteger).integer; }
  double Float() { return Expect(Token::Kind::kFloat).number; }
  std::string_view String() { return Expect(Token::Kind::kString).text; }
  // A whole value.
  void Skip();

 private:
  std::string_view Take(size_t bytes);
  uint64_t Number(size_t bytes);
  Token Text(Token::Kind kind, size_t size);
  Token Container(Token::Kind kind, size_t size) const;

  std::string_view rest_;
};

}  // namespace nexus::bolt
