#include "formats/packed/nested.h"

#include "formats/cbor/cbor.h"
#include "formats/packed/layout.h"

namespace nexus::packed {

void AppendNested(const Value& value, std::string& out) {
  const size_t size = out.size();
  try {
    formats::AppendCbor(value, out);
  } catch (const Error& error) {
    out.resize(size);
    throw Fault(error.what());
  } catch (...) {
    out.resize(size);
    throw;
  }
}

Value DecodeNested(std::string_view bytes, MemoryCheck require_memory) {
  try {
    return formats::DecodeCbor(bytes, require_memory);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::kInvalidArgument) throw;
    throw Fault(error.what());
  }
}

}  // namespace nexus::packed
