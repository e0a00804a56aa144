// Lets packed records take and give the API's values.
#pragma once

#include "formats/packed/input.h"
#include "formats/packed/view.h"
#include "nexus/v1/value.pb.h"

namespace nexus::packed {

// It is not a client::Error, which is the failure of a call.
using Error = Fault;

template <>
struct Adapter<v1::Value> {
  static Input ToInput(const v1::Value& value);
};

template <>
struct Adapter<ClientValue> {
  static v1::Value FromField(const Field& field);
};

// As formats/cbor/cbor.h has them, but they throw a Fault.
void AppendCbor(const v1::Value& value, std::string& out);
void DecodeCbor(std::string_view bytes, v1::Value& out);

}  // namespace nexus::packed
