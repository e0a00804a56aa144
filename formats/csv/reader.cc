#include "formats/csv/reader.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "formats/stream/file_fault.h"

namespace nexus::formats {
namespace {

static_assert(std::endian::native == std::endian::little);

// It reads a word at a time, and so past the one that it finds.
char* FindByteOrLineBreak(char* at, char delimiter) {
  constexpr uint64_t kEachByte = 0x0101010101010101;
  for (uint64_t word = 0;; at += sizeof word) {
    std::memcpy(&word, at, sizeof word);
    // Exact for the first byte that matches, which is all that counts.
    const auto matches = [word](uint8_t byte) {
      const uint64_t difference = word ^ (kEachByte * byte);
      return (difference - kEachByte) & ~difference;
    };
    const uint64_t ends = (matches(delimiter) | matches('\n') | matches('\r')) & (kEachByte * 0x80);
    if (ends != 0) return at + std::countr_zero(ends) / 8;
  }
}

// The first delimiter or line break.
[[gnu::always_inline]] inline char* FindFieldEnd(char* at, const Delimiter& delimiter) {
  at = FindByteOrLineBreak(at, delimiter.front());
  if (delimiter.size() == 1) [[likely]]
    return at;
  while (*at == delimiter.front() && std::string_view(at, delimiter.size()) != delimiter.text()) {
    at = FindByteOrLineBreak(at + 1, delimiter.front());
  }
  return at;
}

// The first quote or, if `escapes`, backslash. Null if there is none.
char* FindQuoteOrEscape(char* at, char* end, char quote, bool escapes) {
  if (!escapes) return static_cast<char*>(std::memchr(at, quote, end - at));
  at = std::find_if(at, end, [quote](char byte) { return byte == quote || byte == '\\'; });
  return at == end ? nullptr : at;
}

}  // namespace

CsvReader::CsvReader(std::unique_ptr<ByteSource> text, const CsvDialect& dialect)
    : input_(std::move(text)), dialect_(dialect) {}

void CsvReader::SkipLines(uint64_t count) {
  while (count > 0) {
    const std::string_view text = input_.view();
    const size_t length = std::min(text.find_first_of("\r\n"), text.size());
    const std::string_view ending = text.substr(length, 2);
    input_.Consume(length);
    if (!at_end_ && (ending.empty() || ending == "\r")) {
      Refill();
      continue;
    }
    if (ending.empty()) return;
    input_.Consume(ending == "\r\n" ? 2 : 1);
    ++next_line_;
    --count;
  }
}

void CsvReader::Refill() {
  if (input_.size() > dialect_.max_record_bytes) {
    throw BadData("the row is longer than {} bytes. A quote on this line may never be closed.",
                  dialect_.max_record_bytes)
        .At({.line = next_line_});
  }
  at_end_ = !input_.FillText(next_line_);
  // These stop every scan, so that none tests for the end.
  std::memset(input_.end(), '\n', ReadBuffer::kPaddingBytes);
}

// Returns the line break that ends the record.
[[gnu::always_inline]] inline char* CsvReader::SplitFields(bool escapes) {
  fields_.clear();
  escaped_fields_.clear();
  malformed_field_.reset();
  quoted_line_breaks_ = 0;

  const CsvDialect dialect = dialect_;  // A copy can stay in registers.
  for (char* at = input_.begin();; at += dialect.delimiter.size()) {
    while (dialect.skip_leading_spaces && *at == ' ') ++at;
    if (*at == dialect.quote) {
      at = ParseQuotedField(at, escapes);
      if (at == nullptr) return nullptr;
    } else {
      const char* start = at;
      at = FindFieldEnd(at, dialect.delimiter);
      fields_.emplace_back().text = std::string_view(start, at - start);
    }
    if (*at != dialect.delimiter.front()) return at;
    if (fields_.size() == kMaxFields) {
      throw BadData("the row has more than {} fields.", kMaxFields).At({.line = next_line_});
    }
  }
}

[[gnu::always_inline]] inline bool CsvReader::ParseRecord() {
  bool escapes = dialect_.backslashes != Backslashes::kText;
  char* at = nullptr;
  for (;; escapes = false) {
    at = SplitFields(escapes);
    if (!escapes || dialect_.backslashes == Backslashes::kEscape) break;
    if (at == nullptr ? !at_end_ : !malformed_field_) break;
  }
  if (at == nullptr) {
    if (!at_end_) return false;
    throw BadData("the quote that opens field {} is never closed.", fields_.size() + 1)
        .At({.line = next_line_ + quoted_line_breaks_});
  }
  char* const end = input_.end();
  if (*at == '\r' && at[1] == '\n') ++at;
  if (at == end && !at_end_) return false;

  input_.Consume(std::min(at + 1, end) - input_.begin());
  line_ = next_line_;
  next_line_ += 1 + quoted_line_breaks_;
  if (!escaped_fields_.empty()) Unescape(escapes);
  return true;
}

char* CsvReader::ParseQuotedField(char* opening_quote, bool escapes) {
  const char quote = *opening_quote;
  char* const start = opening_quote + 1;
  char* at = start;
  for (;;) {
    at = FindQuoteOrEscape(at, input_.end(), quote, escapes);
    if (at == nullptr) return nullptr;
    const bool is_pair = at[1] == quote || at[1] == *at;
    if (!is_pair && *at == quote) break;
    at += is_pair ? 2 : 1;
    if (is_pair && (escaped_fields_.empty() || escaped_fields_.back() != fields_.size())) {
      escaped_fields_.push_back(fields_.size());
    }
  }
  const std::string_view text(start, at - start);
  quoted_line_breaks_ += CountLineBreaks(text);
  for (const char* end = FindFieldEnd(++at, dialect_.delimiter); at != end; ++at) {
    if (*at != ' ' && !malformed_field_) malformed_field_ = fields_.size();
  }
  fields_.push_back({.text = text, .quoted = true});
  return at;
}

// In place, and so only once the record is known to be whole.
void CsvReader::Unescape(bool escapes) {
  for (const size_t index : escaped_fields_) {
    std::string_view& text = fields_[index].text;
    char* const out = const_cast<char*>(text.data());
    size_t length = 0;
    for (size_t i = 0; i < text.size(); ++i) {
      const bool is_escape = escapes && text[i] == '\\' && i + 1 < text.size() &&
                             (text[i + 1] == '\\' || text[i + 1] == dialect_.quote);
      if (is_escape || text[i] == dialect_.quote) ++i;
      out[length++] = text[i];
    }
    text = text.substr(0, length);
  }
}

inline bool CsvReader::IsBlank() const {
  const CsvField& first = fields_.front();
  if (!first.text.empty() && first.text[0] > ' ') return false;
  if (!dialect_.skip_blank_records)
    return fields_.size() == 1 && first.text.empty() && !first.quoted;
  return !malformed_field_ && std::ranges::all_of(fields_, [](const CsvField& field) {
    return (field.quoted ? field.text : TrimSpaces(field.text)).empty();
  });
}

bool CsvReader::IsLastRecord() {
  std::vector<std::string> copies;
  for (const CsvField& field : fields_) copies.emplace_back(field.text);
  copied_fields_ = std::move(copies);
  for (size_t i = 0; i < fields_.size(); ++i) fields_[i].text = copied_fields_[i];
  const std::string blanks = std::string(" \t\r\n").append(dialect_.delimiter.text());
  while (input_.view().find_first_not_of(blanks) == std::string_view::npos) {
    if (at_end_) return true;
    Refill();
  }
  return false;
}

bool CsvReader::Next() {
  while (input_.size() > 0 || !at_end_) {
    if (input_.size() == 0 || !ParseRecord()) {
      Refill();
    } else if (!IsBlank()) {
      return true;
    }
  }
  return false;
}

}  // namespace nexus::formats
