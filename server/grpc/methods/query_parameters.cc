#include "server/grpc/methods/query_parameters.h"

#include <absl/container/inlined_vector.h>

#include <algorithm>

#include "proto/value_codec.h"
#include "server/service/operations/parameters.h"

namespace nexus::rpc {
namespace {

using cypher::Datum;
using ValueMap = google::protobuf::Map<std::string, v1::Value>;

template <typename Decoder>
Datum DecodeMap(const ValueMap& map, const Decoder& decode) {
  absl::InlinedVector<const ValueMap::value_type*, 16> sorted;
  for (const auto& entry : map) sorted.push_back(&entry);
  std::ranges::sort(sorted, [](const auto* a, const auto* b) { return a->first < b->first; });
  cypher::Entries entries;
  entries.reserve(sorted.size());
  for (const auto* entry : sorted) {
    entries.push_back({entry->first, decode(entry->first, entry->second)});
  }
  return Datum::Map(std::move(entries));
}

// The common kinds go straight into a Datum; the parser has checked their UTF-8.
Datum Decode(const v1::Value& value, const service::ParameterReader& reader, uint32_t depth) {
  if (value.has_list_value() || value.has_map_value()) reader.RequireRoomToNest(depth);
  switch (value.kind_case()) {
    case v1::Value::kIntValue:
      return Datum::Integer(value.int_value());
    case v1::Value::kFloatValue:
      return Datum::Float(value.float_value());
    case v1::Value::kStringValue:
      return Datum::String(std::string_view(value.string_value()));
    case v1::Value::kListValue: {
      cypher::Items items;
      items.reserve(static_cast<size_t>(value.list_value().values_size()));
      for (const v1::Value& item : value.list_value().values()) {
        items.push_back(Decode(item, reader, depth + 1));
      }
      return Datum::List(std::move(items));
    }
    case v1::Value::kMapValue:
      return DecodeMap(value.map_value().entries(), [&](const std::string&, const v1::Value& item) {
        return Decode(item, reader, depth + 1);
      });
    default:
      return reader.Read(proto::DecodeValue(value), depth);
  }
}

}  // namespace

Datum DecodeParameters(const v1::QueryRequest& request, const Limits& limits,
                       const Cancellation& cancellation) {
  const service::ParameterReader reader(limits, cancellation);
  return DecodeMap(request.parameters(), [&](const std::string& name, const v1::Value& value) {
    return service::ParameterReader::Named(name, [&] { return Decode(value, reader, 0); });
  });
}

}  // namespace nexus::rpc
