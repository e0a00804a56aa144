#include "formats/csv/writer.h"

namespace nexus::formats {
namespace {

bool LooksLikeFormula(std::string_view text) {
  if (text.starts_with('\t') || text.starts_with('\r')) return true;
  const size_t first = text.find_first_not_of(" \t\r\n");
  return first != std::string_view::npos && text.find_first_of("=+-@") == first;
}

}  // namespace

void AppendCsvField(std::string_view field, std::string& out) {
  // Spreadsheets in many countries split at semicolons and tabs too.
  if (field.find_first_of(",;\t\"\r\n") == std::string_view::npos && !field.starts_with(' ') &&
      !field.ends_with(' ')) {
    out += field;
    return;
  }
  out += '"';
  for (const char c : field) out.append(c == '"' ? 2 : 1, c);
  out += '"';
}

void AppendCsvText(std::string_view text, std::string& out) {
  if (text.empty()) {
    out += "\"\"";
  } else if (LooksLikeFormula(text)) {
    AppendCsvField('\'' + std::string(text), out);
  } else {
    AppendCsvField(text, out);
  }
}

}  // namespace nexus::formats
