#include "server/bolt/message.h"

#include "cypher/temporal/moment.h"
#include "cypher/value/stored.h"

namespace nexus::bolt {
namespace {

using cypher::Datum;
using cypher::Kind;
namespace temporal = cypher::temporal;
using temporal::kNanosPerSecond;

class Decoder {
 public:
  Decoder(Reader& in, const Limits& limits) : in_(in), limits_(limits) {}

  // `depth` is 0 for a field of the message, so 1 for a parameter.
  Datum Read(uint32_t depth) {
    const Token token = in_.Next();
    switch (token.kind) {
      case Token::Kind::kNull:
        return {};
      case Token::Kind::kBoolean:
        return Datum::Boolean(token.integer != 0);
      case Token::Kind::kInteger:
        return Datum::Integer(token.integer);
      case Token::Kind::kFloat:
        return Datum::Float(token.number);
      case Token::Kind::kString:
        return Datum::String(token.text);
      case Token::Kind::kBytes:
        return Datum::Bytes(std::string(token.text));
      case Token::Kind::kStructure:
        return ReadStructure(static_cast<Shape>(token.tag), token.size);
      default:
        break;
    }
    if (depth > limits_.max_nesting_depth) {
      throw Violation(fmt::format("A value nests deeper than max_nesting_depth ({}).",
                                  limits_.max_nesting_depth));
    }
    return token.kind == Token::Kind::kList ? ReadList(token.size, depth)
                                            : ReadMap(token.size, depth);
  }

 private:
  // A size is only a claim, and nested lists could each make it of the same bytes.
  static constexpr uint32_t kMostToReserve = 256;

  Datum ReadList(uint32_t size, uint32_t depth) {
    cypher::Items items;
    items.reserve(std::min(size, kMostToReserve));
    while (items.size() < size) items.push_back(Read(depth + 1));
    return Datum::List(std::move(items));
  }

  Datum ReadMap(uint32_t size, uint32_t depth) {
    cypher::Entries entries;
    entries.reserve(std::min(size, kMostToReserve));
    while (entries.size() < size) entries.push_back({std::string(in_.String()), Read(depth + 1)});
    return Datum::Map(std::move(entries));
  }

  Datum ReadStructure(Shape shape, uint32_t size) {
    const auto is = [&](Shape wanted, uint32_t fields) {
      return shape == wanted && size == fields;
    };
    if (is(Shape::kDate, 1)) return Checked(Date{in_.Integer()});
    if (is(Shape::kLocalTime, 1)) return Checked(LocalTime{in_.Integer()});
    if (is(Shape::kTime, 2)) return Checked(Time{in_.Integer(), Small()});
    if (is(Shape::kLocalDateTime, 2)) return Checked(LocalDateTime{in_.Integer(), Small()});
    if (is(Shape::kDateTime, 3)) return Checked(DateTime{in_.Integer(), Small(), Small()});
    if (is(Shape::kDateTimeInZone, 3)) return ReadInZone();
    if (is(Shape::kLegacyDateTime, 3) || is(Shape::kLegacyDateTimeInZone, 3)) {
      temporal::Moment moment =
          temporal::Moment::Of(Checked(LocalDateTime{in_.Integer(), Small()}));
      moment.zone = shape == Shape::kLegacyDateTime
                        ? temporal::Zone{.offset = Checked(Time{0, Small()}).time().offset_seconds}
                        : ReadZone();
      moment.Resolve();
      return moment.As(Kind::kDateTime);
    }
    if (is(Shape::kDuration, 4)) return ReadDuration();
    if (is(Shape::kPoint2D, 3) || is(Shape::kPoint3D, 4)) {
      Point point{static_cast<uint32_t>(Small()), in_.Float(), in_.Float()};
      if (shape == Shape::kPoint3D) point.z = in_.Float();
      return Checked(point);
    }
    if (shape == Shape::kNode || shape == Shape::kRelationship || shape == Shape::kPath) {
      throw Error(ErrorCode::kTypeError,
                  "A node, a relationship or a path cannot be a parameter. Pass its element id.");
    }
    throw Violation(
        fmt::format("No value is a structure of tag {:#04x} with {} fields.", Raw(shape), size));
  }

  Datum ReadInZone() {
    const LocalDateTime utc = Checked(LocalDateTime{in_.Integer(), Small()}).local_date_time();
    const temporal::Wide instant = temporal::Wide{utc.seconds} * kNanosPerSecond + utc.nanos;
    return temporal::Moment::At(instant, ReadZone()).As(Kind::kDateTime);
  }

  temporal::Zone ReadZone() {
    const std::string_view name = in_.String();
    if (const auto zone = temporal::FindZone(name)) return temporal::Zone::Of(*zone);
    throw Error(ErrorCode::kInvalidArgument, "There is no time zone {}.", Quoted(name));
  }

  // Drivers send negative nanoseconds too.
  Datum ReadDuration() {
    Duration duration{in_.Integer(), in_.Integer(), in_.Integer()};
    const int64_t nanos = in_.Integer();
    const bool borrows = nanos % kNanosPerSecond < 0;
    duration.nanos =
        static_cast<int32_t>(nanos % kNanosPerSecond + (borrows ? kNanosPerSecond : 0));
    if (__builtin_add_overflow(duration.seconds, nanos / kNanosPerSecond - (borrows ? 1 : 0),
                               &duration.seconds)) {
      throw Error(ErrorCode::kInvalidArgument, "A duration has too many seconds.");
    }
    return Checked(duration);
  }

  // What does not fit stays out of any field's range.
  int32_t Small() {
    return static_cast<int32_t>(std::clamp<int64_t>(in_.Integer(), -INT32_MAX, INT32_MAX));
  }

  Datum Checked(Value value) const {
    CheckValue(value, limits_);
    return cypher::FromStored(std::move(value));
  }

  Reader& in_;
  const Limits& limits_;
};

}  // namespace

const Datum& Message::Field(size_t place, Kind kind) const {
  if (place < fields.size() && fields[place].is(kind)) return fields[place];
  throw Violation(fmt::format("Field {} of message {:#04x} must be a {}.", place, Raw(verb),
                              cypher::KindName(kind)));
}

Verb VerbOf(std::string_view bytes) {
  return static_cast<Verb>(Reader(bytes).Expect(Token::Kind::kStructure).tag);
}

Message DecodeMessage(std::string_view bytes, const Limits& limits, uint64_t max_query_bytes,
                      const Cancellation& cancellation) try {
  cypher::MemoryBudget budget(max_query_bytes, limits.max_nesting_depth + 1);
  budget.set_growth_check([&](size_t size) { cancellation.Check(size); });
  const cypher::MemoryBudget::Scope scope(&budget);
  Reader in(bytes);
  const Token header = in.Expect(Token::Kind::kStructure);
  Message message{static_cast<Verb>(header.tag)};
  message.fields.reserve(header.size);
  while (message.fields.size() < header.size) message.fields.push_back(Decoder(in, limits).Read(0));
  if (!in.at_end()) throw Violation("Bytes follow the message's last field.");
  return message;
} catch (const Error& error) {
  if (error.code() != ErrorCode::kLimitExceeded) throw;
  throw Violation(error.what());
}

const Datum* FindEntry(const Datum& map, std::string_view key, Kind kind) {
  const Datum* value = map.Find(key);
  if (value == nullptr || value->is_null()) return nullptr;
  if (value->is(kind)) return value;
  throw Violation(fmt::format("The entry {} must be a {}.", key, cypher::KindName(kind)));
}

std::string_view FindText(const Datum& map, std::string_view key) {
  const Datum* text = FindEntry(map, key, Kind::kString);
  return text != nullptr ? text->string() : "";
}

bool ListsText(const Datum& map, std::string_view key, std::string_view text) {
  const Datum* list = FindEntry(map, key, Kind::kList);
  return list != nullptr && std::ranges::any_of(list->list(), [&](const Datum& item) {
           return item.is(Kind::kString) && item.string() == text;
         });
}

}  // namespace nexus::bolt
