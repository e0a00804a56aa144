#include "formats/csv/reader.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "formats/stream/file_fault.h"

namespace nexus::formats {
namespace {

static_assert(std::endian::native == std::endian::little);

// The first delimiter or line break. It reads a word at a time, and so past the one that it finds.
char* FindFieldEnd(char* at, char delimiter) {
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

[[gnu::always_inline]] inline bool CsvReader::ParseRecord() {
  fields_.clear();
  fields_with_doubled_quotes_.clear();
  malformed_field_.reset();
  quoted_line_breaks_ = 0;

  char* const end = input_.end();
  const CsvDialect dialect = dialect_;  // A copy can stay in registers.
  char* at = input_.begin();
  for (;; ++at) {
    while (dialect.skip_leading_spaces && *at == ' ') ++at;
    if (*at == dialect.quote) {
      at = ParseQuotedField(at);
      if (at == nullptr) return false;
    } else {
      const char* start = at;
      at = FindFieldEnd(at, dialect.delimiter);
      fields_.emplace_back().text = std::string_view(start, at - start);
    }
    if (*at != dialect.delimiter) break;
    if (fields_.size() == kMaxFields) {
      throw BadData("the row has more than {} fields.", kMaxFields).At({.line = next_line_});
    }
  }
  if (*at == '\r' && at[1] == '\n') ++at;
  if (at == end && !at_end_) return false;

  input_.Consume(std::min(at + 1, end) - input_.begin());
  line_ = next_line_;
  next_line_ += 1 + quoted_line_breaks_;
  if (!fields_with_doubled_quotes_.empty()) UndoubleQuotes();
  return true;
}

char* CsvReader::ParseQuotedField(char* opening_quote) {
  const char quote = *opening_quote;
  char* const start = opening_quote + 1;
  char* at = start;
  for (;; at += 2) {
    at = static_cast<char*>(std::memchr(at, quote, input_.end() - at));
    if (at == nullptr) {
      if (!at_end_) return nullptr;
      throw BadData("the quote that opens field {} is never closed.", fields_.size() + 1)
          .At({.line = next_line_ + quoted_line_breaks_});
    }
    if (at[1] != quote) break;
    auto& doubled = fields_with_doubled_quotes_;
    if (doubled.empty() || doubled.back() != fields_.size()) doubled.push_back(fields_.size());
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
void CsvReader::UndoubleQuotes() {
  for (const size_t index : fields_with_doubled_quotes_) {
    std::string_view& text = fields_[index].text;
    char* const out = const_cast<char*>(text.data());
    size_t length = 0;
    for (size_t i = 0; i < text.size(); ++i) {
      out[length++] = text[i];
      if (text[i] == dialect_.quote) ++i;
    }
    text = text.substr(0, length);
  }
}

inline bool CsvReader::IsBlank() const {
  if (const std::string_view first = fields_.front().text; !first.empty() && first[0] > ' ')
    return false;
  return !malformed_field_ && std::ranges::all_of(fields_, [](const CsvField& field) {
    return (field.quoted ? field.text : TrimSpaces(field.text)).empty();
  });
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
