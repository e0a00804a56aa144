#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include <string>
#include "formats/csv/delimiter.h"
#include "formats/stream/read_buffer.h"

namespace nexus::formats {

// Whether, between quotes, a backslash escapes a quote or another backslash.
enum class Backslashes : uint8_t {
  kText,
  kEscape,
  kEscapeIfWellFormed,  // A record that escapes would make malformed is read without them.
};

struct CsvDialect {
  Delimiter delimiter = ',';
  std::optional<char> quote = '"';
  Backslashes backslashes = Backslashes::kText;
  // Records of nothing but delimiters and spaces are passed over. Empty lines always are.
  bool skip_blank_records = true;
  // Spaces at the start of a field are no part of it, as in `a, b, "c"`.
  bool skip_leading_spaces = false;
  size_t max_record_bytes = size_t{48} << 20;
};

struct CsvField {
  std::string_view text;
  bool quoted = false;
};

// Streams the records of RFC 4180 text, allocating nothing for each. Lines may also end in LF or a
// lone CR, and a quote inside an unquoted field is an ordinary character.
class CsvReader {
 public:
  static constexpr size_t kMaxFields = size_t{1} << 16;

  CsvReader(std::unique_ptr<ByteSource> text, const CsvDialect& dialect);

  // Passes over whole lines, whatever quotes they hold.
  void SkipLines(uint64_t count);

  // Moves to the next record, or returns false at the end. Throws Error, with its line, for a
  // fault that hides where the next record starts.
  bool Next();

  // Whether only blank lines follow the record. It copies the record, so it is not for each one.
  bool IsLastRecord();

  // Valid until the next call of Next.
  std::span<const CsvField> fields() const { return fields_; }
  // The lines on which the record starts and ends, from 1.
  uint64_t line() const { return line_; }
  uint64_t last_line() const { return next_line_ - 1; }
  // The first field that goes on after its closing quote, which makes the record malformed.
  std::optional<size_t> malformed_field() const { return malformed_field_; }

 private:
  // These return false or null if the buffer ends before the record does.
  bool ParseRecord();
  char* SplitFields(bool escapes);
  char* ParseQuotedField(char* opening_quote, bool escapes);

  void Unescape(bool escapes);
  bool IsBlank() const;
  void Refill();

  ReadBuffer input_;
  CsvDialect dialect_;
  bool at_end_ = false;
  uint64_t line_ = 0;
  uint64_t next_line_ = 1;

  std::vector<CsvField> fields_;
  std::vector<size_t> escaped_fields_;
  std::optional<size_t> malformed_field_;
  uint64_t quoted_line_breaks_ = 0;
  std::vector<std::string> copied_fields_;
};

// Without the spaces and tabs around it.
inline std::string_view TrimSpaces(std::string_view text) {
  while (!text.empty() && (text.front() == ' ' || text.front() == '\t')) text.remove_prefix(1);
  while (!text.empty() && (text.back() == ' ' || text.back() == '\t')) text.remove_suffix(1);
  return text;
}

}  // namespace nexus::formats
