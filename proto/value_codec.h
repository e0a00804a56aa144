// Between plain values and the API's.
#pragma once

#include "base/scheduler/job.h"
#include "base/value/value.h"
#include "nexus/v1/value.pb.h"

namespace nexus::proto {

using PropertyMap = google::protobuf::Map<std::string, v1::Value>;

// The defaults are a client's.
struct CodecRules {
  // Called before a long list is converted. It is a pointer so that the installed client library
  // links without the scheduler.
  void (*require_memory)(uint64_t bytes) = nullptr;
  // A kind from a later version of the API is otherwise taken for null.
  bool refuses_unknown_kinds = false;
};

// These leave ranges and limits to CheckValue.
Value ToPlain(const v1::Value& value, CodecRules rules = {});
Map ToPlain(const PropertyMap& map, CodecRules rules = {});

v1::Value ToMessage(Value value);
PropertyMap ToMessages(Map map);
// `out` must be empty.
void ToMessage(Value value, v1::Value& out, CodecRules rules = {});

// The server's. It keeps to its memory limit, and throws kInvalidArgument for an unknown kind, as a
// null would remove a property.
inline Value DecodeValue(const v1::Value& value) {
  return ToPlain(value, {.require_memory = RequireMemory, .refuses_unknown_kinds = true});
}
inline void EncodeValue(Value value, v1::Value& out) {
  ToMessage(std::move(value), out, {.require_memory = RequireMemory});
}

}  // namespace nexus::proto
