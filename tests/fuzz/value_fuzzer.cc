// A stored value: whatever decodes must encode to something that decodes the same.
#include "base/value/debug_text.h"
#include "base/value/limits.h"
#include "storage/store/value_codec.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace nexus;
  Value value;
  try {
    Decoder in({reinterpret_cast<const char*>(data), size}, "the input");
    value = DecodeValue(in);
    DebugText(value);
    CheckValue(value, {});
  } catch (const Error&) {
    return 0;
  }
  std::string bytes;
  Encoder out(bytes);
  EncodeValue(out, value);
  Decoder again(bytes, "what was encoded");
  NEXUS_ASSERT(Identical(DecodeValue(again), value) && again.at_end());
  return 0;
}
