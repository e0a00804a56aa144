#include "cypher/value/stored.h"

#include <algorithm>

namespace nexus::cypher {
namespace {

Error NoProperty(std::string_view what, std::string_view advice) {
  return Error(ErrorCode::kTypeError, "{} cannot be stored as a property. {}", what, advice)
      .Because("InvalidPropertyType");
}

}  // namespace

Datum FromStored(Value value) {
  return std::visit(Overloaded{
                        [](Null) { return Datum(); },
                        [](bool boolean) { return Datum::Boolean(boolean); },
                        [](int64_t integer) { return Datum::Integer(integer); },
                        [](double number) { return Datum::Float(number); },
                        [](uint64_t number) {
                          return number <= INT64_MAX ? Datum::Integer(static_cast<int64_t>(number))
                                                     : Datum::Float(static_cast<double>(number));
                        },
                        [](std::string& text) { return Datum::String(std::move(text)); },
                        [](Blob& blob) { return Datum::Bytes(std::move(blob.bytes)); },
                        [](Vector& vector) { return Datum::Vector(vector); },
                        [](List& list) {
                          Items items;
                          items.reserve(list.size());
                          for (Value& item : list) items.push_back(FromStored(std::move(item)));
                          return Datum::List(std::move(items));
                        },
                        [](Map& map) {
                          Entries entries;
                          entries.reserve(map.size());
                          for (auto& [key, item] : map) {
                            entries.push_back({std::move(key), FromStored(std::move(item))});
                          }
                          return Datum::Map(std::move(entries));
                        },
                        [](auto& other) { return Datum::Of(std::move(other)); },
                    },
                    static_cast<ValueVariant&>(value));
}

bool IsStorable(const Datum& datum) {
  if (datum.is(Kind::kList)) return std::ranges::all_of(datum.list(), IsStorable);
  if (datum.is_virtual()) return false;
  if (datum.is(Kind::kMap)) return std::ranges::all_of(datum.map(), IsStorable, &Entry::value);
  return !(types::kEntity | types::kPath).Overlaps(Type::Of(datum.kind()));
}

Value ToStored(const Datum& datum) {
  switch (datum.kind()) {
    case Kind::kNull:
      return Null{};
    case Kind::kBoolean:
      return datum.boolean();
    case Kind::kInteger:
      return datum.integer();
    case Kind::kFloat:
      return datum.number();
    case Kind::kString:
      return std::string(datum.string());
    case Kind::kBytes:
      return Blob{std::string(datum.bytes())};
    case Kind::kDate:
      return datum.date();
    case Kind::kLocalTime:
      return datum.local_time();
    case Kind::kTime:
      return datum.time();
    case Kind::kLocalDateTime:
      return datum.local_date_time();
    case Kind::kDateTime:
      return datum.date_time();
    case Kind::kDuration:
      return datum.duration();
    case Kind::kPoint:
      return datum.point();
    case Kind::kList: {
      if (datum.is_vector()) {
        Vector vector;
        for (const Datum& item : datum.list()) vector.push_back(static_cast<float>(item.number()));
        return vector;
      }
      MemoryBudget::Require(datum.weight() * (sizeof(Value) / sizeof(Datum)));
      List list;
      list.reserve(datum.list().size());
      for (const Datum& item : datum.list()) list.push_back(ToStored(item));
      return list;
    }
    case Kind::kMap: {
      MemoryBudget::Require(datum.weight() * (sizeof(Value) / sizeof(Datum)));
      Map map;
      map.reserve(datum.map().size());
      for (const auto& [key, item] : datum.map()) map.emplace_back(key, ToStored(item));
      return map;
    }
    case Kind::kNode:
    case Kind::kRelationship:
    case Kind::kPath:
      break;
  }
  throw NoProperty(fmt::format("A {}", KindName(datum.kind())),
                   "Store its elementId() or its properties().");
}

void RequireFlatProperty(const Datum& datum) {
  constexpr std::string_view kAdvice = "The setting nested_properties would allow it.";
  if (datum.is(Kind::kMap)) throw NoProperty("A map", kAdvice);
  if (!datum.is(Kind::kList)) return;
  for (const Datum& item : datum.list()) {
    const Datum& first = datum.list().front();
    if (item.is_null() || item.is(Kind::kList) || item.is(Kind::kMap)) {
      throw NoProperty(fmt::format("A list that holds a {}", KindName(item.kind())), kAdvice);
    }
    if (item.kind() != first.kind() && !(item.is_number() && first.is_number())) {
      throw NoProperty("A list of mixed types", kAdvice);
    }
  }
}

}  // namespace nexus::cypher
