// The functions that take any value, or none.

#include "cypher/functions/groups.h"
#include "cypher/value/compare.h"

namespace nexus::cypher {
namespace {

Datum Coalesce(Arguments in, Context&) {
  const auto found = std::ranges::find(in, false, &Datum::is_null);
  return found == in.end() ? Datum() : *found;
}

Datum NullIf(Arguments in, Context& context) {
  context.Tick(in[0].weight() / 256);
  return Equal(in[0], in[1]) == true ? Datum() : in[0];
}

Datum RandomUuid(Arguments, Context& context) {
  absl::BitGen& generator = context.random();
  const uint64_t high = generator();
  const uint64_t low = generator();
  return Datum::String(fmt::format("{:08x}-{:04x}-4{:03x}-{:04x}-{:012x}", high >> 32,
                                   high >> 16 & 0xFFFF, high & 0xFFF, low >> 50 | 0x8000,
                                   low & 0xFFFF'FFFF'FFFF));
}

// The narrowest type that holds some values.
class Shape {
 public:
  void Add(const Datum& value, Context& context) {
    context.Tick();
    if (value.is_null()) has_null_ = true;
    if (!value.is(Kind::kList) && !value.is(Kind::kBytes)) {
      kinds_ |= Type::Of(value.kind()).kinds;
      return;
    }
    Shape items;
    if (value.is(Kind::kBytes)) {
      items.kinds_ = types::kInteger.kinds;
    } else {
      for (const Datum& item : value.list()) items.Add(item, context);
    }
    if (HoldsListOf(items, context)) return;
    std::erase_if(lists_, [&](const Shape& list) { return items.Holds(list, context); });
    lists_.push_back(std::move(items));
  }

  std::string Text() const {
    std::string text;
    const auto add = [&](std::string_view name) {
      text.append(text.empty() ? "" : " | ").append(name).append(has_null_ ? "" : " NOT NULL");
    };
    for (const Kind kind : kOrder) {
      if ((kinds_ & Type::Of(kind).kinds) != 0) add(KindName(kind));
      if (kind != Kind::kList) continue;
      Buffer<const Shape*> lists;
      for (const Shape& list : lists_) lists.push_back(&list);
      std::ranges::sort(lists, {}, [](const Shape* list) { return std::pair(list->Rank(), list); });
      for (const Shape* list : lists) add("LIST<" + list->Text() + '>');
    }
    if (text.empty()) return has_null_ ? "NULL" : "NOTHING";
    return text;
  }

 private:
  // In which the members of a union are written.
  static constexpr Kind kOrder[] = {
      Kind::kBoolean,      Kind::kString,    Kind::kInteger, Kind::kFloat,
      Kind::kDate,         Kind::kLocalTime, Kind::kTime,    Kind::kLocalDateTime,
      Kind::kDateTime,     Kind::kDuration,  Kind::kPoint,   Kind::kNode,
      Kind::kRelationship, Kind::kMap,       Kind::kList,    Kind::kPath};

  ptrdiff_t Rank() const {
    const auto is_held = [&](Kind kind) { return (kinds_ & Type::Of(kind).kinds) != 0; };
    return kinds_ == 0 && lists_.empty() ? -1 : std::ranges::find_if(kOrder, is_held) - kOrder;
  }

  bool HoldsListOf(const Shape& items, Context& context) const {
    return std::ranges::any_of(lists_,
                               [&](const Shape& list) { return list.Holds(items, context); });
  }

  bool Holds(const Shape& other, Context& context) const {
    context.Tick();
    return (other.kinds_ & ~kinds_) == 0 && (has_null_ || !other.has_null_) &&
           std::ranges::all_of(other.lists_,
                               [&](const Shape& list) { return HoldsListOf(list, context); });
  }

  uint32_t kinds_ = 0;  // Lists apart.
  bool has_null_ = false;
  std::vector<Shape> lists_;  // Of the items of each kind of list; none holds another.
};

Datum TypeOfValue(Arguments in, Context& context) {
  Shape shape;
  shape.Add(in[0], context);
  return Datum::String(shape.Text());
}

}  // namespace

std::vector<Function> ScalarFunctions() {
  using namespace types;
  return {
      {"coalesce",
       {{"input", kAny}, {"others", kAny, Parameter::kRepeated}},
       kAny,
       "Scalar",
       "The first argument that is not null.",
       Coalesce,
       Function::kSeesNulls},
      {"nullIf",
       {{"v1", kAny}, {"v2", kAny}},
       kAny,
       "Scalar",
       "Null if the two are equal, and otherwise the first.",
       NullIf,
       Function::kSeesNulls},
      {"randomUUID",
       {},
       kString,
       "Scalar",
       "A random UUID, of version 4.",
       RandomUuid,
       Function::kVolatile},
      {"valueType",
       {{"input", kAny}},
       kString,
       "Scalar",
       "The narrowest type of a value, as text.",
       TypeOfValue,
       Function::kSeesNulls},
  };
}

}  // namespace nexus::cypher
