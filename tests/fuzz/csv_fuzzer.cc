// A user's file, through decompression, decoding, layout detection and the CSV reader. The records
// must not depend on how the text arrives.
#include <cstdlib>

#include "base/text/utf8.h"
#include "formats/compression/decompression.h"
#include "formats/csv/layout.h"
#include "formats/file/text_decoding.h"
#include "formats/stream/file_fault.h"
#include "tests/formats/piecewise_source.h"

namespace nexus::formats {
namespace {

constexpr size_t kMaxTextBytes = size_t{1} << 16;

std::string Decode(std::string_view file) {
  const auto source = DecodeText(Decompress(ReadMemory(file)), {.on_windows_1252 = [] {}});
  std::string text;
  std::array<char, 4096> buffer;
  while (const size_t count = source->Read(buffer)) {
    text.append(buffer.data(), count);
    if (text.size() > kMaxTextBytes) return "";
  }
  return text;
}

std::string Records(std::unique_ptr<ByteSource> text, const CsvLayout& layout) {
  std::string records;
  try {
    CsvReader reader(std::move(text), layout.dialect);
    for (reader.SkipLines(layout.header_line - 1); reader.Next();
         records += std::to_string(reader.line())) {
      for (const CsvField& field : reader.fields()) records.append(field.text) += '\xFF';
    }
  } catch (const Error& error) {
    records += error.what();
  }
  return records;
}

void Fuzz(std::string_view file) {
  const std::string text = Decode(file);
  if (!IsUtf8(text)) std::abort();
  const auto match = [](std::span<const CsvField> fields) {
    return fields.front().text == "id" ? HeaderMatch::kCertain : HeaderMatch::kNo;
  };
  const CsvLayout layout = DetectCsvLayout(text, {.match_header = match}).value_or(CsvLayout{});
  if (Records(ReadMemory(text), layout) != Records(InPieces(text, 1 + text.size() % 7), layout))
    std::abort();
}

}  // namespace
}  // namespace nexus::formats

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  try {
    nexus::formats::Fuzz({reinterpret_cast<const char*>(data), size});
  } catch (const nexus::Error&) {
    // A clear refusal is a right answer.
  }
  return 0;
}
