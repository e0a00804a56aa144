#include "client/cli/import/file_settings.h"

#include <absl/strings/ascii.h>

#include <unicode/unistr.h>
#include "base/bad_input.h"
#include "base/text/number_text.h"
#include "base/text/printable.h"
#include "base/text/utf8.h"

namespace nexus::cli {
namespace {

using Text = const std::string&;

formats::Delimiter ParseCharacter(Text text) {
  static const std::map<std::string, char> kNames = {{"tab", '\t'},  {"\\t", '\t'},
                                                     {"comma", ','}, {"semicolon", ';'},
                                                     {"pipe", '|'},  {"space", ' '}};
  const std::string lower = absl::AsciiStrToLower(text);
  if (const auto named = kNames.find(lower); named != kNames.end()) return named->second;
  const bool is_hex = lower.starts_with("u+") || lower.starts_with("\\u");
  std::string character = text;
  if (is_hex || (lower.size() > 1 && lower.starts_with('\\'))) {
    int32_t code = 0;
    const char* end = lower.data() + lower.size();
    const char* digits = lower.data() + (is_hex ? 2 : 1);
    character.clear();
    if (std::from_chars(digits, end, code, is_hex ? 16 : 10).ptr == end) {
      icu::UnicodeString(code).toUTF8String(character);
    }
  }
  if (const auto delimiter = formats::Delimiter::Of(character)) return *delimiter;
  throw BadInput(
      "{} is not one character, a code such as U+001F, or one of TAB, comma, semicolon, pipe and "
      "space.",
      QuotedExcerpt(text));
}

void SetQuote(FileSettings& settings, Text text) {
  settings.quote.reset();
  if (text == "none") return;
  const formats::Delimiter quote = ParseCharacter(text);
  if (quote.size() > 1) throw BadInput("{} is not an ASCII character.", QuotedExcerpt(text));
  settings.quote = quote.front();
}

void SetTotalRow(FileSettings& settings, Text text) {
  if (text != "skip" && text != "keep")
    throw BadInput("{} is neither skip nor keep.", QuotedExcerpt(text));
  settings.skip_total_row = text == "skip";
}

void SetHeaderLine(FileSettings& settings, Text text) {
  settings.header_line = ParseNumber<uint64_t>(text);
  if (settings.header_line.value_or(0) == 0) {
    throw BadInput("{} is not a line number.", QuotedExcerpt(text));
  }
}

void SetColumnType(FileSettings& settings, Text text) {
  const size_t colon = text.rfind(':');
  const std::string type = colon == std::string::npos ? "" : text.substr(colon + 1);
  if (!ParseColumnType(type) && absl::AsciiStrToLower(type) != "ignore") {
    throw BadInput("{} is not a name and a type, such as born:date.", QuotedExcerpt(text));
  }
  settings.column_types[text.substr(0, colon)] = type;
}

void SetThousands(FileSettings& settings, Text text) {
  settings.thousands = {std::string(ParseCharacter(text).text())};
  // Spreadsheets write one of the spaces that do not break.
  if (settings.thousands[0] == " ") settings.thousands = {" ", "\u00A0", "\u202F"};
}

void SetDateFormat(FileSettings& settings, Text text) {
  if (text != kSpreadsheetDates && text.find("%Y") == std::string::npos &&
      text.find("%y") == std::string::npos) {
    throw BadInput("{} is not a pattern with a year, such as %d/%m/%Y.", QuotedExcerpt(text));
  }
  settings.date_format = text;
}

template <auto kField>
void SetText(FileSettings& settings, Text text) {
  settings.*kField = text;
}

template <auto kField>
void SetCharacter(FileSettings& settings, Text text) {
  settings.*kField = ParseCharacter(text);
}

template <auto kField>
void SetFlag(FileSettings& settings, Text text) {
  settings.*kField = ParseFlag("it", text);
}

struct Setting {
  const char* group;
  std::string_view name;
  std::string_view value;
  const char* help;
  void (*set)(FileSettings&, Text);
};

constexpr const char* kKeys = "Keys and columns";
constexpr const char* kTypes = "Types";
constexpr const char* kText = "Text";

constexpr Setting kSettings[] = {
    {kKeys, "id-column", "NAME", "The nodes' key (default: id; empty for none)",
     SetText<&FileSettings::id_column>},
    {kKeys, "label-column", "NAME", "Further labels of each node",
     SetText<&FileSettings::label_column>},
    {kKeys, "start-column", "NAME", "The start node's key (default: start, source, from or src)",
     SetText<&FileSettings::start_column>},
    {kKeys, "end-column", "NAME", "The end node's key (default: end, target, to or dst)",
     SetText<&FileSettings::end_column>},
    {kKeys, "type-column", "NAME", "The relationship's type (default: type, unless TYPE= is given)",
     SetText<&FileSettings::type_column>},
    {kKeys, "id-space", "SPACE", "The key space, for files whose keys overlap",
     SetText<&FileSettings::id_space>},
    {kKeys, "start-space", "SPACE", "The key space of start nodes (default: --id-space)",
     SetText<&FileSettings::start_space>},
    {kKeys, "end-space", "SPACE", "The key space of end nodes (default: --id-space)",
     SetText<&FileSettings::end_space>},
    {kTypes, "id-type", "TYPE", "Store keys as string or integer",
     [](FileSettings& settings, Text text) { settings.id_type = ParseIdType(text); }},
    {kTypes, "column-type", "NAME:TYPE", "A column's type, or NAME:ignore; may be repeated",
     SetColumnType},
    {kTypes, "all-strings", "", "Infer no types", SetFlag<&FileSettings::all_strings>},
    {kTypes, "decimal-comma", "", "Numbers are written as 12,5",
     SetFlag<&FileSettings::decimal_comma>},
    {kTypes, "thousands", "CHAR", "Between groups of three digits: a character, or SPACE",
     SetThousands},
    {kTypes, "date-format", "PATTERN", "Dates are written as, say, %d/%m/%Y; or `spreadsheet`",
     SetDateFormat},
    {kText, "encoding", "NAME", "Such as windows-1251 or shift_jis (default: detected)",
     SetText<&FileSettings::encoding>},
    {kText, "delimiter", "CHAR", "Between fields: a character, or TAB (default: detected)",
     SetCharacter<&FileSettings::delimiter>},
    {kText, "array-delimiter", "CHAR", "Between the items of an array (default: ;)",
     SetCharacter<&FileSettings::array_delimiter>},
    {kText, "quote", "CHAR", "Around fields, or none (default: \")", SetQuote},
    {kText, "header-line", "N", "The line of the header (default: detected)", SetHeaderLine},
    {kText, "trim-strings", "", "Drop the spaces around strings",
     SetFlag<&FileSettings::trim_strings>},
    {kText, "ignore-empty-strings", "", "Take \"\" for no value",
     SetFlag<&FileSettings::ignore_empty_strings>},
    {kText, "ignore-extra-columns", "", "Drop fields that the header does not name",
     SetFlag<&FileSettings::ignore_extra_columns>},
    {kText, "total-row", "ACTION",
     "skip or keep a last row that starts with Total (default: detected)", SetTotalRow},
    {kText, "multiline-fields", "", "Allow line breaks between quotes (default: true)",
     SetFlag<&FileSettings::multiline_fields>},
    {kText, "legacy-style-quoting", "", "Between quotes, read \\\" as a quote",
     SetFlag<&FileSettings::legacy_style_quoting>},
    {kText, "auto-skip-subsequent-headers", "",
     "Allow later files to repeat the header (default: true)",
     SetFlag<&FileSettings::skip_subsequent_headers>},
    {kText, "like-neo4j-admin", "",
     "Keep the spaces around keys, and take all but `true` for false",
     SetFlag<&FileSettings::like_neo4j_admin>},
};

void Assign(const Setting& setting, FileSettings& settings, Text text) {
  try {
    if (!IsUtf8(text)) throw BadInput("{} is not UTF-8.", QuotedExcerpt(text));
    setting.set(settings, text);
  } catch (const BadInput& error) {
    throw BadInput("--{}: {}", setting.name, error.what());
  }
}

}  // namespace

void FileSettings::Apply(const Arguments& arguments) {
  for (const Setting& setting : kSettings) {
    for (Text text : arguments.All(fmt::format("--{}", setting.name))) Assign(setting, *this, text);
  }
}

bool FileSettings::Set(std::string_view assignment) {
  const size_t equals = assignment.find('=');
  const bool has_value = equals != std::string_view::npos;
  for (const Setting& setting : kSettings) {
    if (setting.name != assignment.substr(0, equals)) continue;
    if (!has_value && !setting.value.empty()) return false;
    Assign(setting, *this, std::string(has_value ? assignment.substr(equals + 1) : "true"));
    return true;
  }
  return false;
}

std::vector<Option> FileOptions() {
  std::vector<Option> options;
  for (const Setting& setting : kSettings) {
    options.push_back({.name = fmt::format("--{}", setting.name),
                       .value = std::string(setting.value),
                       .help = setting.help,
                       .group = setting.group});
  }
  return options;
}

}  // namespace nexus::cli
