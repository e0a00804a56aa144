#include "cypher/procedures/apoc/charset.h"

#include <unicode/ucnv.h>

#include "cypher/procedures/apoc/java_text.h"

namespace nexus::cypher::apoc {
namespace {

icu::LocalUConverterPointer OpenConverter(std::string_view charset, size_t input_bytes) {
  if (input_bytes > INT32_MAX / 8) throw InvalidArgument("A text may take 256 MiB at most.");
  MemoryBudget::Require(6 * input_bytes);
  // Java's UTF-16 is big-endian after a byte order mark, and its UTF-32 is without one.
  const std::string name(SameWord(charset, "UTF-32") ? "UTF-32BE" : charset);
  UErrorCode status = U_ZERO_ERROR;
  // ICU would take a name that it does not list for that of a file.
  const char* listed = name.empty() ? nullptr : ucnv_getAlias(name.c_str(), 0, &status);
  icu::LocalUConverterPointer converter;
  if (listed != nullptr)
    converter.adoptInstead(
        ucnv_open(SameWord(listed, "UTF-16") ? "UTF-16,version=2" : listed, &status));
  if (converter.isNull() != 0) throw InvalidArgument("There is no charset {}.", Quoted(charset));
  return converter;
}

}  // namespace

std::string Encode(std::string_view text, std::string_view charset) {
  const icu::LocalUConverterPointer converter = OpenConverter(charset, text.size());
  const icu::UnicodeString units = ToUtf16(text);
  UErrorCode status = U_ZERO_ERROR;
  if (ucnv_getMinCharSize(converter.getAlias()) == 1)
    ucnv_setSubstString(converter.getAlias(), u"?", 1, &status);
  std::string bytes(units.extract(nullptr, 0, converter.getAlias(), status), '\0');
  status = U_ZERO_ERROR;
  units.extract(bytes.data(), static_cast<int32_t>(bytes.size()), converter.getAlias(), status);
  return bytes;
}

std::string Decode(std::string_view bytes, std::string_view charset) {
  const icu::LocalUConverterPointer converter = OpenConverter(charset, bytes.size());
  UErrorCode status = U_ZERO_ERROR;
  return ToUtf8(icu::UnicodeString(bytes.data(), static_cast<int32_t>(bytes.size()),
                                   converter.getAlias(), status));
}

}  // namespace nexus::cypher::apoc
