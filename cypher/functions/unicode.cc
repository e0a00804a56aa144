#include "cypher/functions/unicode.h"

#include <unicode/casemap.h>
#include <unicode/normalizer2.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "base/text/ascii.h"
#include "base/text/utf8.h"
#include "cypher/functions/operators.h"
#include "cypher/temporal/names.h"

namespace nexus::cypher {
namespace {

// Keeps what ICU writes within the memory budget.
class Sink final : public icu::ByteSink {
 public:
  explicit Sink(size_t max_bytes) { MemoryBudget::Require(max_bytes); }
  void Append(const char* bytes, int32_t count) override { text.append(bytes, count); }

  std::string text;
};

icu::StringPiece Piece(std::string_view text) {
  constexpr size_t kMaxBytes = size_t{1} << 28;
  if (text.size() > kMaxBytes) {
    throw Error(ErrorCode::kLimitExceeded,
                "A string of more than {} bytes cannot be normalized or change its case.",
                kMaxBytes);
  }
  return {text.data(), static_cast<int32_t>(text.size())};
}

void Check(UErrorCode status) {
  if (U_FAILURE(status) != 0) {
    throw Error(ErrorCode::kInternal, "ICU failed with {}.", u_errorName(status));
  }
}

template <typename Map>
std::string ChangeCase(std::string_view text, char first, Map map) {
  if (IsAscii(text)) {
    MemoryBudget::Require(text.size());
    std::string changed(text);
    for (char& c : changed) c ^= c >= first && c < first + 26 ? 0x20 : 0;
    return changed;
  }
  Sink sink(text.size() * 3);
  UErrorCode status = U_ZERO_ERROR;
  map(Piece(text), sink, status);
  Check(status);
  return std::move(sink.text);
}

struct UnicodeForm {
  std::string_view name;
  const icu::Normalizer2* (*get)(UErrorCode&);
  size_t max_growth;
};

constexpr auto kForms =
    std::to_array<UnicodeForm>({{"NFC", icu::Normalizer2::getNFCInstance, 3},
                                {"NFD", icu::Normalizer2::getNFDInstance, 3},
                                {"NFKC", icu::Normalizer2::getNFKCInstance, 11},
                                {"NFKD", icu::Normalizer2::getNFKDInstance, 11}});

// ICU sorts a run of combining marks in quadratic time, and cannot be interrupted.
void RequireShortRuns(std::string_view text, const icu::Normalizer2& normalizer) {
  constexpr size_t kMaxRun = 256;
  for (size_t run = 0; !text.empty();) {
    run = normalizer.hasBoundaryBefore(TakeFirst(text)) != 0 ? 0 : run + 1;
    if (run > kMaxRun) {
      throw Error(ErrorCode::kLimitExceeded,
                  "A string with more than {} combining marks in a row cannot be normalized.",
                  kMaxRun);
    }
  }
}

}  // namespace

size_t CountCharacters(std::string_view text) {
  return std::ranges::count_if(text, StartsCharacter);
}

size_t PrefixBytes(std::string_view text, uint64_t count) {
  // The characters of a whole block are counted with vector instructions.
  constexpr size_t kBlockBytes = 128;
  size_t i = 0;
  for (; count >= kBlockBytes && text.size() - i >= kBlockBytes; i += kBlockBytes) {
    uint8_t starts = 0;
    for (size_t j = 0; j < kBlockBytes; ++j) starts += StartsCharacter(text[i + j]) ? 1 : 0;
    count -= starts;
  }
  for (; i < text.size(); ++i) {
    if (StartsCharacter(text[i]) && count-- == 0) return i;
  }
  return text.size();
}

int32_t TakeFirst(std::string_view& text) {
  const auto length = static_cast<int32_t>(std::min<size_t>(text.size(), U8_MAX_LENGTH));
  int32_t taken = 0;
  UChar32 character = 0;
  U8_NEXT_OR_FFFD(text.data(), taken, length, character);
  text.remove_prefix(taken);
  return character;
}

int32_t TakeLast(std::string_view& text) {
  size_t start = text.size() - 1;
  while (start > 0 && !StartsCharacter(text[start])) --start;
  std::string_view last = text.substr(start);
  text = text.substr(0, start);
  return TakeFirst(last);
}

size_t Search(std::string_view text, std::string_view part) {
  // In a short text, memmem takes longer to prepare than this to finish.
  constexpr size_t kShortBytes = 64;
  if (text.size() <= kShortBytes) return text.find(part);
  const void* found = memmem(text.data(), text.size(), part.data(), part.size());
  return found == nullptr ? std::string_view::npos : static_cast<const char*>(found) - text.data();
}

std::string ToLower(std::string_view text) {
  return ChangeCase(text, 'A', [](icu::StringPiece piece, Sink& sink, UErrorCode& status) {
    icu::CaseMap::utf8ToLower("", 0, piece, sink, nullptr, status);
  });
}

std::string ToUpper(std::string_view text) {
  return ChangeCase(text, 'a', [](icu::StringPiece piece, Sink& sink, UErrorCode& status) {
    icu::CaseMap::utf8ToUpper("", 0, piece, sink, nullptr, status);
  });
}

std::string Normalize(std::string_view text, std::string_view form_name) {
  const UnicodeForm& form = Named(kForms, form_name, "There is no normal form");
  if (IsAscii(text)) return std::string(text);
  UErrorCode status = U_ZERO_ERROR;
  const icu::Normalizer2* normalizer = form.get(status);
  Check(status);
  RequireShortRuns(text, *normalizer);
  Sink sink(text.size() * form.max_growth);
  normalizer->normalizeUTF8(0, Piece(text), sink, nullptr, status);
  Check(status);
  return std::move(sink.text);
}

bool IsNormalized(std::string_view text, std::string_view form) {
  return Normalize(text, form) == text;
}

}  // namespace nexus::cypher
