// A packed record, and CBOR: whatever is accepted can be read and edited, and stays well formed.
#include <cstdlib>

#include "base/error.h"
#include "formats/cbor/cbor.h"
#include "formats/packed/editor.h"

namespace nexus::packed {
namespace {

void Require(bool condition) {
  if (!condition) std::abort();
}

void TryCbor(std::string_view bytes) {
  Value value;
  try {
    value = formats::DecodeCbor(bytes);
  } catch (const Error&) {
    return;
  }
  std::string once;
  formats::AppendCbor(value, once);
  const Value again = formats::DecodeCbor(once);
  std::string twice;
  formats::AppendCbor(again, twice);
  Require(once == twice);
}

void TryRecord(std::string_view bytes) {
  std::optional<View> view;
  try {
    view.emplace(bytes);
  } catch (const Error&) {
    return;
  }
  Editor editor(*view);
  for (uint32_t place = 0; place < view->size(); ++place) {
    const Field field = (*view)[view->SlotAt(place)];
    field.type() == Type::kNested ? TryCbor(field.bytes())
                                  : editor.Set(view->SlotAt(place), field.Decode());
  }
  if (!view->Find("name")) {
    editor.Add("name", "short");
    editor.Set("name", bytes);
    Require(View(editor.view().bytes())["name"].AsString() == bytes);
    editor.Remove("name");
  }
  Require(editor.view().bytes() == bytes);
}

}  // namespace
}  // namespace nexus::packed

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  nexus::packed::TryRecord(bytes);
  nexus::packed::TryCbor(bytes);
  return 0;
}
