// The lower half of the parser of Java's regular expressions: characters, escapes and classes.
#pragma once

#include <string>
#include <string_view>

#include "cypher/functions/regex_classes.h"
#include "cypher/runtime/context.h"

namespace nexus::cypher::regex {

class Reader {
 protected:
  static constexpr UChar32 kEnd = -1;
  // ICU's parser has a stack of 100.
  static constexpr int kMaxDepth = 80;

  Reader(std::string_view pattern, Context& context);

  [[noreturn]] void Fail(std::string_view cause) const;

  // These pass over white space and comments, under the flag x.
  UChar32 Peek();
  UChar32 Take();
  bool Accept(UChar32 wanted);
  // These do not.
  UChar32 PeekRaw(size_t ahead = 0) const;
  UChar32 TakeRaw();
  std::string TakeUntil(UChar32 closer);

  // Each of these follows a backslash. The first takes nothing unless it is a class.
  std::optional<icu::UnicodeSet> ReadClassEscape();
  UChar32 ReadCharacterEscape();
  // After its `[`.
  icu::UnicodeSet ReadBrackets(int depth);

  Context& context_;
  Flags flags_;

 private:
  UChar32 ReadHex(int digits);
  icu::UnicodeSet ReadClassMember();

  const std::string_view pattern_;
  Buffer<UChar32> characters_;  // With what \Q and \E enclose escaped.
  size_t next_ = 0;
};

}  // namespace nexus::cypher::regex
