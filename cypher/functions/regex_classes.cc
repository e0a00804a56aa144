#include "cypher/functions/regex_classes.h"

#include <absl/strings/match.h>
#include <unicode/uchar.h>
#include <unicode/uscript.h>

#include <algorithm>
#include <string>
#include <vector>

#include "base/error.h"

namespace nexus::cypher::regex {
namespace {

// From a pattern in ICU's own syntax for sets.
icu::UnicodeSet SetOf(const char* pattern) {
  UErrorCode status = U_ZERO_ERROR;
  icu::UnicodeSet set(icu::UnicodeString::fromUTF8(pattern), status);
  NEXUS_ASSERT(U_SUCCESS(status));
  return set;
}

constexpr const char* kCased = "[[:Lowercase:][:Uppercase:][:Lt:]]";
constexpr const char* kUnicodeWord = "[[:Alphabetic:][:M:][:Nd:][:Pc:][:Join_Control:]]";
constexpr const char* kUnicodeHex = "[[:Nd:][:Hex_Digit:]]";

struct PosixClass {
  const char* name;
  const char* ascii;
  const char* unicode;
};
constexpr PosixClass kPosixClasses[] = {
    {"Lower", "[a-z]", "[:Lowercase:]"},
    {"Upper", "[A-Z]", "[:Uppercase:]"},
    {"Alpha", "[a-zA-Z]", "[:Alphabetic:]"},
    {"Digit", "[0-9]", "[:Nd:]"},
    {"Alnum", "[a-zA-Z0-9]", "[[:Alphabetic:][:Nd:]]"},
    {"Punct", R"([[\x21-\x7E]-[a-zA-Z0-9]])", "[:P:]"},
    {"Graph", R"([\x21-\x7E])", "[^[:Z:][:Cc:][:Cs:][:Cn:]]"},
    {"Print", R"([\x20-\x7E])", "[^[:Zl:][:Zp:][:Cc:][:Cs:][:Cn:]]"},
    {"Blank", R"([\x20\x09])", R"([[:Zs:]\x09])"},
    {"Cntrl", R"([\x00-\x1F\x7F])", "[:Cc:]"},
    {"XDigit", "[0-9a-fA-F]", kUnicodeHex},
    {"Space", R"([\x09-\x0D\x20])", "[:White_Space:]"},
};

struct NamedClass {
  const char* name;
  const char* set;
};
// After "Is", in any case.
constexpr NamedClass kBinaryClasses[] = {
    {"Alphabetic", "[:Alphabetic:]"},
    {"Assigned", "[^[:Cn:]]"},
    {"Control", "[:Cc:]"},
    {"HexDigit", kUnicodeHex},
    {"Hex_Digit", kUnicodeHex},
    {"Ideographic", "[:Ideographic:]"},
    {"JoinControl", "[:Join_Control:]"},
    {"Join_Control", "[:Join_Control:]"},
    {"Letter", "[:L:]"},
    {"Lowercase", "[:Lowercase:]"},
    {"NoncharacterCodePoint", "[:Noncharacter_Code_Point:]"},
    {"Noncharacter_Code_Point", "[:Noncharacter_Code_Point:]"},
    {"Punctuation", "[:P:]"},
    {"Titlecase", "[:Lt:]"},
    {"Uppercase", "[:Uppercase:]"},
    {"WhiteSpace", "[:White_Space:]"},
    {"White_Space", "[:White_Space:]"},
    {"Word", kUnicodeWord},
};
constexpr NamedClass kOtherClasses[] = {
    {"ASCII", R"([\x00-\x7F])"},
    {"L1", R"([\x00-\xFF])"},
    {"LD", "[[:L:][:Nd:]]"},
    {"all", R"([\x00-\U0010FFFF])"},
    {"javaAlphabetic", "[:Alphabetic:]"},
    {"javaDefined", "[^[:Cn:]]"},
    {"javaDigit", "[:Nd:]"},
    {"javaISOControl", "[:Cc:]"},
    {"javaIdentifierIgnorable", R"([\x00-\x08\x0E-\x1B\x7F-\x9F[:Cf:]])"},
    {"javaIdeographic", "[:Ideographic:]"},
    {"javaJavaIdentifierPart",
     R"([[:L:][:Nl:][:Sc:][:Pc:][:Nd:][:Mc:][:Mn:][:Cf:]\x00-\x08\x0E-\x1B\x7F-\x9F])"},
    {"javaJavaIdentifierStart", "[[:L:][:Nl:][:Sc:][:Pc:]]"},
    {"javaLetter", "[:L:]"},
    {"javaLetterOrDigit", "[[:L:][:Nd:]]"},
    {"javaLowerCase", "[:Lowercase:]"},
    {"javaMirrored", "[:Bidi_Mirrored:]"},
    {"javaSpaceChar", "[:Z:]"},
    {"javaTitleCase", "[:Lt:]"},
    {"javaUnicodeIdentifierPart", R"([[:ID_Continue:][:Cf:]\x00-\x08\x0E-\x1B\x7F-\x9F])"},
    {"javaUnicodeIdentifierStart", "[:ID_Start:]"},
    {"javaUpperCase", "[:Uppercase:]"},
    {"javaWhitespace", R"([[[:Z:]\x09-\x0D\x1C-\x1F]-[\xA0\u2007\u202F]])"},
};

// Without case, a class of one case has those of every case.
icu::UnicodeSet NamedSet(std::string_view pattern, const Flags& flags) {
  if (flags.ignores_case) {
    if (pattern == "[a-z]" || pattern == "[A-Z]") return SetOf("[a-zA-Z]");
    if (pattern == "[:Lowercase:]" || pattern == "[:Uppercase:]" || pattern == "[:Lt:]")
      return SetOf(kCased);
  }
  return SetOf(std::string(pattern).c_str());
}

std::optional<icu::UnicodeSet> WithValue(UProperty property, const std::string& name) {
  const int32_t value = u_getPropertyValueEnum(property, name.c_str());
  if (value == UCHAR_INVALID_CODE) return std::nullopt;
  UErrorCode status = U_ZERO_ERROR;
  icu::UnicodeSet set;
  set.applyIntPropertyValue(property, value, status);
  return set;
}

std::optional<icu::UnicodeSet> PlainClass(const std::string& name, const Flags& flags) {
  for (const PosixClass& known : kPosixClasses) {
    if (name == known.name) return NamedSet(known.ascii, flags);
  }
  for (const NamedClass& known : kOtherClasses) {
    if (name == known.name) return NamedSet(known.set, flags);
  }
  if (flags.ignores_case && (name == "Lu" || name == "Ll" || name == "Lt")) return SetOf("[:LC:]");
  // ICU would also take long names, and either case.
  const int32_t mask = u_getPropertyValueEnum(UCHAR_GENERAL_CATEGORY_MASK, name.c_str());
  const char* exact =
      u_getPropertyValueName(UCHAR_GENERAL_CATEGORY_MASK, mask, U_SHORT_PROPERTY_NAME);
  if (exact == nullptr || name != exact) return std::nullopt;
  return WithValue(UCHAR_GENERAL_CATEGORY_MASK, name);
}

std::optional<icu::UnicodeSet> UnicodePosixClass(const std::string& name, const Flags& flags) {
  for (const PosixClass& known : kPosixClasses) {
    if (absl::EqualsIgnoreCase(name, known.name)) return NamedSet(known.unicode, flags);
  }
  return std::nullopt;
}

struct CasedCharacter {
  UChar32 character;
  UChar32 upper;
  UChar32 folded;
};

const std::vector<CasedCharacter>& CasedCharacters() {
  static const std::vector<CasedCharacter> kAll = [] {
    std::vector<CasedCharacter> all;
    const icu::UnicodeSet cased = SetOf("[:Changes_When_Casemapped:]");
    for (int32_t range = 0; range < cased.getRangeCount(); ++range) {
      for (UChar32 c = cased.getRangeStart(range); c <= cased.getRangeEnd(range); ++c)
        all.push_back({c, u_toupper(c), u_tolower(u_toupper(c))});
    }
    return all;
  }();
  return kAll;
}

}  // namespace

icu::UnicodeSet EscapeClass(char letter, const Flags& flags) {
  const bool is_unicode = flags.unicode_classes;
  switch (letter) {
    case 'd':
      return SetOf(is_unicode ? "[:Nd:]" : "[0-9]");
    case 's':
      return SetOf(is_unicode ? "[:White_Space:]" : R"([\x09-\x0D\x20])");
    case 'w':
      return SetOf(is_unicode ? kUnicodeWord : "[a-zA-Z0-9_]");
    case 'h':
      return SetOf(R"([\x09\x20\xA0\u1680\u180E\u2000-\u200A\u202F\u205F\u3000])");
    default:
      return SetOf(R"([\x0A-\x0D\x85\u2028\u2029])");
  }
}

std::optional<icu::UnicodeSet> PropertyClass(std::string_view text, const Flags& flags) {
  if (const size_t equals = text.find('='); equals != std::string_view::npos) {
    const auto is = [&](const char* brief, const char* whole) {
      const std::string key(text.substr(0, equals));
      return absl::EqualsIgnoreCase(key, brief) || absl::EqualsIgnoreCase(key, whole);
    };
    const std::string value(text.substr(equals + 1));
    if (is("sc", "script")) return WithValue(UCHAR_SCRIPT, value);
    if (is("blk", "block")) return WithValue(UCHAR_BLOCK, value);
    return is("gc", "general_category") ? PlainClass(value, flags) : std::nullopt;
  }
  if (text.starts_with("In")) return WithValue(UCHAR_BLOCK, std::string(text.substr(2)));
  const bool has_prefix = text.starts_with("Is");
  const std::string name(text.substr(has_prefix ? 2 : 0));
  for (const NamedClass& known : kBinaryClasses) {
    if (has_prefix && absl::EqualsIgnoreCase(name, known.name)) return NamedSet(known.set, flags);
  }
  std::optional<icu::UnicodeSet> set;
  if (has_prefix || flags.unicode_classes) set = UnicodePosixClass(name, flags);
  if (!set) set = PlainClass(name, flags);
  return set || !has_prefix ? set : WithValue(UCHAR_SCRIPT, name);
}

icu::UnicodeSet CharacterClass(UChar32 character, const Flags& flags) {
  if (!flags.ignores_case || !flags.unicode_case) return RangeClass(character, character, flags);
  icu::UnicodeSet set(character, character);
  const UChar32 upper = u_toupper(character);
  const UChar32 folded = u_tolower(upper);
  if (upper == folded) return set;
  for (const CasedCharacter& other : CasedCharacters()) {
    if (other.folded == folded) set.add(other.character);
  }
  return set;
}

icu::UnicodeSet RangeClass(UChar32 first, UChar32 last, const Flags& flags) {
  icu::UnicodeSet set(first, last);
  if (!flags.ignores_case) return set;
  const auto has = [&](UChar32 c) { return first <= c && c <= last; };
  for (const CasedCharacter& other : CasedCharacters()) {
    if (!flags.unicode_case && other.character > 'z') break;
    if (has(other.upper) || has(other.folded)) set.add(other.character);
  }
  return set;
}

icu::UnicodeSet LineTerminators(const Flags& flags) {
  icu::UnicodeSet set('\n', '\n');
  if (!flags.unix_lines) set.add('\r').add(0x85).add(0x2028, 0x2029);
  return set;
}

}  // namespace nexus::cypher::regex
