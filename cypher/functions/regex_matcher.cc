#include "cypher/functions/regex_matcher.h"

#include <re2/re2.h>
#include <unicode/regex.h>

#include <algorithm>
#include <exception>

#include "base/text/printable.h"
#include "base/text/utf8.h"
#include "cypher/functions/errors.h"
#include "cypher/functions/regex_translation.h"
#include "storage/index/trigram/regex_match.h"

namespace nexus::cypher {
namespace {

constexpr size_t kMaxRegexBytes = size_t{1} << 18;
// ICU cannot be stopped while it compiles, which may take the square of this.
constexpr size_t kMaxBacktrackingRegexBytes = size_t{1} << 14;
constexpr size_t kMaxBacktrackingBoundaries = 1000;

bool IsOneLine(std::string_view text) {
  return !text.empty() &&
         std::ranges::none_of(text, [](char c) { return c >= '\n' && c <= '\r'; }) &&
         (AsciiPrefix(text) == text.size() ||
          std::ranges::all_of(std::array{"\u0085", "\u2028", "\u2029"}, [&](const char* end) {
            return text.find(end) == std::string_view::npos;
          }));
}

// ICU's matcher on one text, within the query's time and memory.
class Backtracker {
 public:
  Backtracker(const icu::RegexPattern& pattern, std::string_view text, Context& context)
      : context_(context), text_(text) {
    if (text.size() > INT32_MAX / 2)
      throw InvalidArgument("A regular expression cannot search a text of over 1 GiB.");
    text_memory_.Resize(2 * text.size());
    context.Tick(1 + text.size() / 16);
    wide_ = icu::UnicodeString::fromUTF8({text.data(), static_cast<int32_t>(text.size())});
    UErrorCode status = U_ZERO_ERROR;
    matcher_.reset(pattern.matcher(wide_, status));
    if (U_FAILURE(status)) throw std::bad_alloc();
    // Each comes after 10,000 steps, or for each place where a search begins.
    matcher_->setMatchCallback([](const void* self, int32_t) { return GoOn(self, 1024); }, this,
                               status);
    matcher_->setFindProgressCallback([](const void* self, int64_t) { return GoOn(self, 1); }, this,
                                      status);
  }

  // Calls `work(matcher, status)`, and again from the start if it needs a larger stack.
  void Run(const auto& work) {
    for (int64_t stack_bytes = 1 << 16; stack_bytes < INT32_MAX; stack_bytes *= 4) {
      stack_memory_.Resize(stack_bytes);
      UErrorCode status = U_ZERO_ERROR;
      matcher_->setStackLimit(static_cast<int32_t>(stack_bytes), status);
      work(*matcher_, status);
      if (stop_) std::rethrow_exception(stop_);
      if (U_SUCCESS(status)) return;
      if (status != U_REGEX_STACK_OVERFLOW) break;
    }
    throw Error(ErrorCode::kLimitExceeded,
                "A regular expression has too many ways to match a text of {} bytes.",
                text_.size());
  }

  // From offsets in UTF-16.
  std::string_view Part(int32_t start, int32_t end) {
    if (std::cmp_equal(wide_.length(), text_.size())) return text_.substr(start, end - start);
    for (uint32_t i = 0, is_new = offsets_.empty(); is_new && i <= text_.size(); ++i) {
      if (i < text_.size() && !StartsCharacter(text_[i])) continue;
      const bool is_pair = i < text_.size() && static_cast<uint8_t>(text_[i]) >= 0xF0;
      offsets_.insert(offsets_.end(), is_pair ? 2 : 1, i);
    }
    return text_.substr(offsets_[start], offsets_[end] - offsets_[start]);
  }

 private:
  // No exception may pass through ICU.
  static UBool GoOn(const void* pointer, uint64_t work) {
    const auto& self = *static_cast<const Backtracker*>(pointer);
    try {
      // One step may pass over the whole text.
      self.context_.Tick(work + self.text_.size() / 4096);
    } catch (...) {
      self.stop_ = std::current_exception();
    }
    return static_cast<UBool>(!self.stop_);
  }

  Context& context_;
  const std::string_view text_;
  Reservation text_memory_;
  Reservation stack_memory_;
  icu::UnicodeString wide_;
  Buffer<uint32_t> offsets_;
  std::unique_ptr<icu::RegexMatcher> matcher_;
  mutable std::exception_ptr stop_;
};

}  // namespace

// Each engine compiles it when it is first needed.
class RegexMatcher::Compiled {
 public:
  Compiled(std::string_view text, Context& context)
      : pattern(text), translation(regex::Translate(text, context)) {}

  // Null if it might not give Java's answer for this text.
  const RE2* ForRe2(std::string_view text, Context& context) {
    if (translation.needs_backtracking || (translation.needs_one_line && !IsOneLine(text)) ||
        (translation.needs_ascii_text && AsciiPrefix(text) < text.size())) {
      return nullptr;
    }
    if (!re2_) {
      re2_ = std::make_unique<RE2>(translation.re2, RE2::Quiet);
      context.Tick(pattern.size() + std::max(re2_->ProgramSize(), 0));
    }
    return re2_->ok() ? re2_.get() : nullptr;
  }

  const icu::RegexPattern& ForIcu(Context& context) {
    if (icu_) return *icu_;
    if (pattern.size() > kMaxBacktrackingRegexBytes ||
        translation.boundary_count > kMaxBacktrackingBoundaries) {
      throw InvalidArgument(
          "A regular expression that backtracks may have {} bytes and {} word boundaries at most.",
          kMaxBacktrackingRegexBytes, kMaxBacktrackingBoundaries);
    }
    context.Tick(translation.icu.size());
    UErrorCode status = U_ZERO_ERROR;
    icu_.reset(
        icu::RegexPattern::compile(icu::UnicodeString::fromUTF8(translation.icu), 0, status));
    if (U_SUCCESS(status)) return *icu_;
    icu_.reset();
    throw InvalidArgument("The regular expression {} is not valid: {}.", QuotedExcerpt(pattern),
                          status == U_REGEX_LOOK_BEHIND_LIMIT
                              ? "a look-behind has no clear greatest length"
                              : "it is too large");
  }

  const std::string pattern;
  const regex::Translation translation;

 private:
  std::unique_ptr<RE2> re2_;
  std::unique_ptr<icu::RegexPattern> icu_;
};

RegexMatcher::RegexMatcher() = default;
RegexMatcher::~RegexMatcher() = default;

RegexMatcher::Compiled& RegexMatcher::Compile(std::string_view pattern, Context& context) {
  constexpr size_t kMaxCount = 8;
  for (const auto& known : compiled_) {
    if (known->pattern == pattern) return *known;
  }
  if (pattern.size() > kMaxRegexBytes)
    throw InvalidArgument("A regular expression may take {} bytes at most.", kMaxRegexBytes);
  auto compiled = std::make_unique<Compiled>(pattern, context);
  if (compiled_.size() == kMaxCount) compiled_.erase(compiled_.begin());
  return *compiled_.emplace_back(std::move(compiled));
}

bool RegexMatcher::Matches(std::string_view text, std::string_view pattern, Context& context) {
  Compiled& compiled = Compile(pattern, context);
  if (const RE2* program = compiled.ForRe2(text, context)) {
    return trigram::MatchRegex(*program, text, RE2::ANCHOR_BOTH, {},
                               [&](uint64_t work) { context.Tick(work); });
  }
  bool matches = false;
  Backtracker(compiled.ForIcu(context), text, context)
      .Run([&](icu::RegexMatcher& matcher, UErrorCode& status) {
        matches = matcher.matches(status) != 0;
      });
  return matches;
}

RegexHits RegexMatcher::FindAll(std::string_view text, std::string_view pattern, Context& context) {
  Compiled& compiled = Compile(pattern, context);
  RegexHits hits{.width = 1 + compiled.translation.group_count,
                 .group_names = compiled.translation.group_names};
  Backtracker backtracker(compiled.ForIcu(context), text, context);
  backtracker.Run([&](icu::RegexMatcher& matcher, UErrorCode& status) {
    hits.groups.clear();
    while (matcher.find(status) != 0) {
      context.Tick(hits.width);
      for (int32_t group = 0; std::cmp_less(group, hits.width); ++group) {
        const int32_t start = matcher.start(group, status);
        hits.groups.emplace_back();
        if (start >= 0)
          hits.groups.back() = backtracker.Part(start, std::max(start, matcher.end(group, status)));
      }
    }
  });
  return hits;
}

std::string LooseRe2Pattern(std::string_view pattern, Context& context) {
  // The index then narrows nothing, and the match itself reports any fault.
  constexpr const char* kAnything = "(?s:.*)";
  if (pattern.size() > kMaxRegexBytes) return kAnything;
  try {
    return regex::Translate(pattern, context).loose_re2;
  } catch (const Error& error) {
    if (error.code() != ErrorCode::kInvalidArgument) throw;
    return kAnything;
  }
}

}  // namespace nexus::cypher
