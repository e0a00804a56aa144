// Values as users write them, in cells and in JSON: whatever is read must print as text that reads
// the same.
#include <cstdlib>

#include "base/bad_input.h"
#include "base/time/iso_format.h"
#include "base/time/iso_parse.h"
#include "formats/csv/point_text.h"
#include "formats/json/reader.h"
#include "formats/json/writer.h"

namespace nexus::cli {
namespace {

void RoundTrip(std::string_view text, auto parse) {
  const auto value = parse(text);
  if (!value) return;
  const auto again = parse(FormatIso(*value));
  if (again != value) std::abort();
}

std::string Tagged(std::string_view json) {
  std::string text;
  AppendJson(ParseProperties(json), JsonStyle::kTagged, text);
  return text;
}

void Fuzz(std::string_view text) {
  RoundTrip(text, [](std::string_view cell) { return ParseDate(cell); });
  RoundTrip(text, ParseLocalTime);
  RoundTrip(text, [](std::string_view cell) { return ParseTime(cell); });
  RoundTrip(text, ParseLocalDateTime);
  RoundTrip(text, [](std::string_view cell) { return ParseDateTime(cell); });
  RoundTrip(text, ParseDuration);
  ParsePoint(text, std::nullopt);
  std::string printed;
  try {
    printed = Tagged(text);
  } catch (const BadInput&) {
    return;
  }
  if (Tagged(printed) != printed) std::abort();
}

}  // namespace
}  // namespace nexus::cli

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  nexus::cli::Fuzz({reinterpret_cast<const char*>(data), size});
  return 0;
}
