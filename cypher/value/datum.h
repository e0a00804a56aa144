// A value in a running query: what a property can hold, and nodes, relationships and paths.
#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "base/error.h"
#include "base/ids.h"
#include "base/value/value.h"
#include "cypher/value/memory.h"
#include "cypher/value/type.h"

namespace nexus::cypher {

class Datum;
struct Entry;
struct VirtualEntity;
using Items = Buffer<Datum>;
using Entries = Buffer<Entry>;

// `relationships[i]` joins `nodes[i]` and `nodes[i + 1]`.
struct Path {
  Buffer<NodeId> nodes;
  Buffer<RelId> relationships;
};

// Immutable, 16 bytes, and cheap to copy: what does not fit is shared, across threads too. Making
// one may throw kLimitExceeded: see MemoryBudget. Each accessor asserts the kind.
class Datum {
 public:
  Datum() = default;
  Datum(const Datum& other) : cell_{other.cell_.head, other.cell_.word} {
    if (is_boxed()) box()->owners.fetch_add(1, std::memory_order_relaxed);
  }
  Datum(Datum&& other) noexcept
      : cell_{std::exchange(other.cell_.head, Head(Kind::kNull, 0)),
              std::exchange(other.cell_.word, 0)} {}
  Datum& operator=(Datum other) noexcept {
    std::swap(cell_.head, other.cell_.head);
    std::swap(cell_.word, other.cell_.word);
    return *this;
  }
  ~Datum() {
    if (is_boxed()) Drop();
  }

  static Datum Boolean(bool value) { return OfWord(Kind::kBoolean, value ? 1 : 0); }
  static Datum Integer(int64_t value) { return OfWord(Kind::kInteger, value); }
  static Datum Float(double value) { return OfWord(Kind::kFloat, std::bit_cast<uint64_t>(value)); }
  // The text must be UTF-8.
  static Datum String(std::string_view text);
  static Datum String(std::string&& text);
  static Datum String(const char* text) { return String(std::string_view(text)); }
  static Datum Bytes(std::string bytes);
  static Datum List(Items items);
  // A list of floats that is stored, and sent, as a vector.
  static Datum Vector(std::span<const float> floats);
  // In any order. Of entries with one key the last counts.
  static Datum Map(Entries entries);
  // A map of its properties, which clients receive as a node or a relationship.
  static Datum Virtual(VirtualEntity entity, const Datum& properties);
  static Datum Of(NodeId node) { return OfWord(Kind::kNode, Raw(node)); }
  static Datum Of(RelId relationship) { return OfWord(Kind::kRelationship, Raw(relationship)); }
  static Datum Of(Date date) { return OfWord(Kind::kDate, date.days); }
  static Datum Of(LocalTime time) { return OfWord(Kind::kLocalTime, time.nanos); }
  static Datum Of(Time time);
  static Datum Of(LocalDateTime time) {
    return OfMoment(Kind::kLocalDateTime, time.seconds, time.nanos, 0);
  }
  static Datum Of(DateTime time);
  // A DATETIME with no named zone, or a LOCAL DATETIME, whose offset is 0.
  static Datum OfMoment(Kind kind, int64_t seconds, int32_t nanos, int32_t offset_seconds) {
    const uint64_t offset = offset_seconds + kOffsetBias;
    if (static_cast<uint32_t>(nanos) >> kNanosBits != 0 || offset >> kOffsetBits != 0) [[unlikely]]
      return BoxedMoment(kind, {seconds, nanos, offset_seconds});
    const uint64_t fraction = static_cast<uint64_t>(nanos) << kOffsetBits | offset;
    return Datum(Cell{Head(kind, 0) | fraction << 16, static_cast<uint64_t>(seconds)});
  }
  static Datum Of(Duration duration);
  static Datum Of(Point point);
  static Datum Of(Path path);

  Kind kind() const { return static_cast<Kind>(cell_.head & 0xFF); }
  bool is(Kind wanted) const { return kind() == wanted; }
  bool is_null() const { return is(Kind::kNull); }
  bool is_number() const { return is(Kind::kInteger) || is(Kind::kFloat); }
  bool is_true() const { return is(Kind::kBoolean) && cell_.word != 0; }
  bool is_vector() const { return is(Kind::kList) && box()->is_vector; }
  bool is_virtual() const { return is(Kind::kMap) && box()->is_virtual; }

  bool boolean() const { return Word(Kind::kBoolean) != 0; }
  int64_t integer() const { return static_cast<int64_t>(Word(Kind::kInteger)); }
  // Of an integer or a float.
  double number() const {
    return is(Kind::kInteger) ? static_cast<double>(integer())
                              : std::bit_cast<double>(Word(Kind::kFloat));
  }
  // Valid while this very Datum lives and stays where it is: a short string lies inside it.
  std::string_view string() const {
    NEXUS_ASSERT(is(Kind::kString));
    if (is_boxed()) return static_cast<const TextBox*>(box())->text;
    return {reinterpret_cast<const char*>(&cell_) + kTextOffset, length()};
  }
  std::string_view bytes() const { return Unbox<std::string>(Kind::kBytes); }
  std::span<const Datum> list() const {
    NEXUS_ASSERT(is(Kind::kList));
    const auto* list = static_cast<const ListBox*>(box());
    return {list->first, list->size};
  }
  // In ascending byte order of the keys.
  const Entries& map() const { return Unbox<Entries>(Kind::kMap); }
  // In a map; a null pointer if it has no such key.
  const Datum* Find(std::string_view key) const;
  const VirtualEntity& virtual_entity() const;
  NodeId node() const { return NodeId{Word(Kind::kNode)}; }
  RelId relationship() const { return RelId{Word(Kind::kRelationship)}; }
  const Path& path() const { return Unbox<Path>(Kind::kPath); }
  Date date() const { return {static_cast<int64_t>(Word(Kind::kDate))}; }
  LocalTime local_time() const { return {static_cast<int64_t>(Word(Kind::kLocalTime))}; }
  const Time& time() const { return Unbox<Time>(Kind::kTime); }
  LocalDateTime local_date_time() const {
    const DateTime time = Moment(Kind::kLocalDateTime);
    return {time.seconds, time.nanos};
  }
  DateTime date_time() const { return Moment(Kind::kDateTime); }
  const Duration& duration() const { return Unbox<Duration>(Kind::kDuration); }
  const Point& point() const { return Unbox<Point>(Kind::kPoint); }

  // Booleans, numbers, nodes, relationships, dates and local times are one word, which is what a
  // typed column holds.
  static constexpr bool IsWord(Kind kind) {
    using namespace types;
    return (kBoolean | kNumber | kEntity | kDate | kLocalTime).Overlaps(Type::Of(kind));
  }
  static Datum OfWord(Kind kind, uint64_t word) { return Datum(Cell{Head(kind, 0), word}); }
  uint64_t word() const { return cell_.word; }

  static constexpr size_t kMaxShortBytes = 14;
  // A string is short whenever it can be, so two short ones are equal if their bits are.
  bool is_short_string() const { return is(Kind::kString) && !is_boxed(); }
  std::array<uint64_t, 2> bits() const { return std::bit_cast<std::array<uint64_t, 2>>(cell_); }

  // A date and time that has no named zone. Two of one kind are ordered by their word, which is
  // their seconds, and then by the first of their bits.
  bool is_plain_moment() const {
    return (is(Kind::kDateTime) || is(Kind::kLocalDateTime)) && !is_boxed();
  }

  int32_t moment_nanos() const { return static_cast<int32_t>(cell_.head >> (16 + kOffsetBits)); }
  int32_t moment_offset() const {
    const uint64_t offset = cell_.head >> 16 & ((uint64_t{1} << kOffsetBits) - 1);
    return static_cast<int32_t>(static_cast<int64_t>(offset) - kOffsetBias);
  }

  // Starts to bring what it does not hold itself into the processor's cache. Unless a function that
  // only prefetches is inlined, g++ drops the call.
  [[gnu::always_inline]] void Prefetch() const {
    if (!is_boxed()) return;
    __builtin_prefetch(box());
    __builtin_prefetch(reinterpret_cast<const char*>(box()) + 64);
    __builtin_prefetch(reinterpret_cast<const char*>(box()) + 128);
  }

  // If nothing shares this long string, adds `tail` to it in place.
  bool TryToAppend(std::string_view tail);
  // For a list. The result may share its elements, so that a loop that takes a list apart or builds
  // one up takes linear time.
  Datum Sublist(size_t first, size_t count) const;
  Datum Appended(std::span<const Datum> tail) const;
  Datum Prepended(std::span<const Datum> head) const;
  // Whether it is such a list, which was made without copying.
  bool is_list_view() const {
    return is(Kind::kList) && static_cast<const ListBox*>(box())->is_view;
  }

  // About how many bytes it would take with nothing shared; a measure of the work to read it all.
  uint64_t weight() const { return sizeof(Datum) + (is_boxed() ? box()->weight : 0); }

 private:
  static constexpr uint64_t Head(Kind kind, uint64_t length) {
    return static_cast<uint64_t>(kind) | length << 8;
  }

  static constexpr uint8_t kBoxed = 0xFF;
  static constexpr size_t kTextOffset = 2;
  static constexpr size_t kMinSharedItems = 32;
  // A plain moment has its nanoseconds, and below them its offset, in the rest of the head.
  static constexpr int kNanosBits = 30;
  static constexpr int kOffsetBits = 18;
  static constexpr int64_t kOffsetBias = int64_t{1} << (kOffsetBits - 1);

  // Two whole words: the processor stalls on a load of what was just stored in smaller pieces.
  struct Cell {
    // From the low byte: the kind, and the length of a string in the next 14 bytes or kBoxed.
    uint64_t head = Head(Kind::kNull, 0);
    uint64_t word = 0;
  };

  struct Box {
    virtual ~Box() = default;
    std::atomic<uint32_t> owners = 1;
    uint16_t depth = 0;
    bool is_vector = false;
    bool is_virtual = false;
    uint64_t weight = 0;
    uint64_t charged_bytes = 0;
  };

  template <typename T>
  struct BoxOf : Box {
    explicit BoxOf(T&& content) : value(std::move(content)) {}
    T value;
  };

  struct TextBox : Box {
    std::string_view text;
  };
  struct CopiedText;
  struct MovedText;
  struct ListBox : Box {
    const Datum* first = nullptr;
    size_t size = 0;
    bool is_view = false;
  };
  struct OwnedList;
  struct ListView;
  struct VirtualBox;

  // Of a list: the list that holds its elements.
  const Datum& ListOwner() const;
  Datum ViewOf(const Datum* first, size_t count, uint64_t items_weight) const;
  // Of a list: whether its owner may take these in, and then a view that has them too.
  bool MayShareWith(std::span<const Datum> added) const;
  Datum ViewWith(std::span<const Datum> added, Datum* room, const Datum* first) const;
  static Datum Joined(std::span<const Datum> head, std::span<const Datum> tail, size_t room_before,
                      size_t room_after);

  static Datum BoxedMoment(Kind kind, DateTime time);
  DateTime Moment(Kind kind) const {
    if (is_boxed()) return Unbox<DateTime>(kind);
    return {static_cast<int64_t>(Word(kind)), moment_nanos(), moment_offset()};
  }

  // Takes a box whose bytes have been charged.
  static Datum Owning(Kind kind, Box* box, uint64_t bytes);
  explicit Datum(Cell cell) : cell_(cell) {}
  template <typename T>
  static Datum Boxed(Kind kind, T value, uint64_t uncharged_bytes = 0);
  void Include(const Datum& part);
  void Drop();

  uint8_t length() const { return static_cast<uint8_t>(cell_.head >> 8); }
  bool is_boxed() const { return length() == kBoxed; }
  Box* box() const { return std::bit_cast<Box*>(cell_.word); }
  uint64_t Word(Kind kind) const {
    NEXUS_ASSERT(is(kind));
    return cell_.word;
  }
  template <typename T>
  const T& Unbox(Kind kind) const {
    NEXUS_ASSERT(is(kind));
    return static_cast<const BoxOf<T>*>(box())->value;
  }

  Cell cell_;
};
static_assert(sizeof(Datum) == 16);

struct Entry {
  std::string key;
  Datum value;
};

// A node or a relationship that a procedure has made up. It is not in the graph, and its Kind is
// kMap, so no operator looks for it there.
struct VirtualEntity {
  bool is_node() const { return start.is_null(); }

  int64_t id = 0;  // Negative, unless it stands for the stored node with this id.
  Datum names;     // A list of labels, or a type.
  Datum start;     // Nodes, stored or virtual.
  Datum end;
};

}  // namespace nexus::cypher
