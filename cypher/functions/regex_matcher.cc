#include <re2/re2.h>

#include <algorithm>

#include "base/text/regex_fault.h"
#include "cypher/functions/errors.h"
#include "cypher/functions/operators.h"
#include "cypher/runtime/context.h"
#include "storage/index/trigram/regex_match.h"

namespace nexus::cypher {

// Java's flag u asks for the case folding that RE2 always does.
std::string ToRe2Syntax(std::string_view pattern) {
  const size_t end = pattern.starts_with("(?") ? pattern.find_first_not_of("imsu", 2) : 0;
  if (end == 0 || end >= pattern.size() || pattern[end] != ')') return std::string(pattern);
  std::string flags(pattern.substr(0, end + 1));
  std::erase(flags, 'u');
  return (flags == "(?)" ? "" : flags).append(pattern.substr(end + 1));
}

struct RegexMatcher::Patterns {
  static constexpr size_t kMaxCount = 8;
  // RE2 bounds a program, but not the tree that it parses first.
  static constexpr size_t kMaxPatternBytes = size_t{1} << 18;

  struct Compiled {
    std::string pattern;
    std::unique_ptr<RE2> program;
  };

  const RE2& Get(std::string_view pattern, Context& context) {
    for (const Compiled& known : compiled) {
      if (known.pattern == pattern) return *known.program;
    }
    if (pattern.size() > kMaxPatternBytes) {
      throw InvalidArgument("A regular expression may take {} bytes at most.", kMaxPatternBytes);
    }
    auto program = std::make_unique<RE2>(ToRe2Syntax(pattern), RE2::Quiet);
    context.Tick(pattern.size() + std::max(program->ProgramSize(), 0));
    if (!program->ok()) {
      throw InvalidArgument("{}", DescribeRegexFault(pattern, program->error()));
    }
    if (compiled.size() == kMaxCount) compiled.erase(compiled.begin());
    return *compiled.emplace_back(Compiled{std::string(pattern), std::move(program)}).program;
  }

  std::vector<Compiled> compiled;
};

RegexMatcher::RegexMatcher() = default;
RegexMatcher::~RegexMatcher() = default;

bool RegexMatcher::Matches(std::string_view text, std::string_view pattern, Context& context) {
  if (!patterns_) patterns_ = std::make_unique<Patterns>();
  return trigram::MatchRegex(patterns_->Get(pattern, context), text, RE2::ANCHOR_BOTH, {},
                             [&](uint64_t work) { context.Tick(work); });
}

}  // namespace nexus::cypher
