// Text as Java makes it, where that shows in APOC's results.
#pragma once

#include <unicode/locid.h>
#include <unicode/unistr.h>

#include "cypher/procedures/apoc/values.h"

namespace nexus::cypher::apoc {

// Java counts in UTF-16. Half of a surrogate pair, and what is not UTF-8, become U+FFFD.
icu::UnicodeString ToUtf16(std::string_view text);
std::string ToUtf8(const icu::UnicodeString& text);

// From a tag such as "de" or "pt-BR". Empty if ICU has no such language.
std::optional<icu::Locale> FindLocale(std::string_view tag);

// In the order of a HashMap, but for keys of one bucket, whose order depends on its history.
Buffer<const Entry*> InJavaOrder(const Entries& entries);
// As String.CASE_INSENSITIVE_ORDER, or by character.
Buffer<const Entry*> InKeyOrder(const Entries& entries, bool ignores_case);

// Object.toString: a, [1, a], {a=1.0}.
std::string JavaText(const Datum& value);

// String.format, but for dates, hash codes and hexadecimal floats.
Text JavaFormat(std::string_view format, Arguments values, std::string_view language,
                Context& context);

}  // namespace nexus::cypher::apoc
