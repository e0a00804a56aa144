#include "server/service/operations/parameters.h"

#include "cypher/value/stored.h"

namespace nexus::service {

using cypher::Datum;

ParameterReader::ParameterReader(const Limits& limits, const Cancellation& cancellation)
    : limits_(limits) {
  budget_.set_growth_check([&cancellation](size_t bytes) { cancellation.Check(bytes); });
}

Datum ParameterReader::Named(std::string_view name, absl::FunctionRef<Datum()> read) {
  try {
    return read();
  } catch (const Error& error) {
    if (error.code() != ErrorCode::kInvalidArgument && error.code() != ErrorCode::kLimitExceeded)
      throw;
    throw Error(error.code(), "Parameter {}: {}", Quoted(name), error.what());
  }
}

void ParameterReader::RequireRoomToNest(uint32_t depth) const {
  if (depth < limits_.max_nesting_depth) return;
  throw Error(ErrorCode::kLimitExceeded, "It nests deeper than max_nesting_depth ({}).",
              limits_.max_nesting_depth);
}

Datum ParameterReader::Read(Value value, uint32_t depth) const {
  auto& variant = static_cast<ValueVariant&>(value);
  if (List* list = std::get_if<List>(&variant)) {
    RequireRoomToNest(depth);
    cypher::Items items;
    items.reserve(list->size());
    for (Value& item : *list) items.push_back(Read(std::move(item), depth + 1));
    return Datum::List(std::move(items));
  }
  if (Map* map = std::get_if<Map>(&variant)) {
    RequireRoomToNest(depth);
    cypher::Entries entries;
    entries.reserve(map->size());
    for (auto& [key, item] : *map)
      entries.push_back({std::move(key), Read(std::move(item), depth + 1)});
    return Datum::Map(std::move(entries));
  }
  if (const uint64_t* number = value.If<uint64_t>(); number != nullptr && *number > INT64_MAX) {
    throw Error(ErrorCode::kInvalidArgument,
                "{} is past Cypher's largest integer. Send it as a float or a string.", *number);
  }
  // Every front end's parser has checked the UTF-8 of a string.
  if (value.type() != ValueType::kString) CheckValue(value, limits_);
  return cypher::FromStored(std::move(value));
}

Datum ReadParameters(Map parameters, const Limits& limits, const Cancellation& cancellation) {
  const ParameterReader reader(limits, cancellation);
  cypher::Entries entries;
  entries.reserve(parameters.size());
  for (auto& parameter : parameters) {
    const auto read = [&] { return reader.Read(std::move(parameter.second), 0); };
    entries.push_back({parameter.first, ParameterReader::Named(parameter.first, read)});
  }
  return Datum::Map(std::move(entries));
}

}  // namespace nexus::service
