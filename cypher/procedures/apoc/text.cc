// apoc.text: case, search, padding and regular expressions. Places count UTF-16 units, as in Java.
#include <absl/strings/ascii.h>
#include <unicode/uchar.h>

#include <algorithm>

#include "cypher/functions/regex_matcher.h"
#include "cypher/functions/unicode.h"
#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/java_text.h"

namespace nexus::cypher::apoc {
namespace {

RegexHits HitsOf(std::string_view text, std::string_view pattern, Context& context) {
  thread_local RegexMatcher matcher;
  return matcher.FindAll(text, pattern, context);
}

// `$1` and `${name}` stand for groups, and a backslash escapes.
void AppendReplacement(std::string_view form, const RegexHits& hits, size_t hit, Text& out) {
  while (!form.empty()) {
    const char c = form[0];
    form.remove_prefix(1);
    if (c != '$' && c != '\\') {
      out += c;
    } else if (c == '\\' && !form.empty()) {
      out += form[0];
      form.remove_prefix(1);
    } else {
      size_t group = SIZE_MAX;
      if (form.starts_with('{') && form.find('}') != std::string_view::npos) {
        for (const auto& [name, number] : hits.group_names) {
          if (name == form.substr(1, form.find('}') - 1)) group = number;
        }
        form.remove_prefix(form.find('}') + 1);
      } else {
        // As many digits as name a group.
        for (; !form.empty() && absl::ascii_isdigit(form[0]); form.remove_prefix(1)) {
          const size_t longer = (group == SIZE_MAX ? 0 : group * 10) + (form[0] - '0');
          if (longer >= hits.width) break;
          group = longer;
        }
      }
      if (group == SIZE_MAX)
        throw InvalidArgument(
            "The replacement has a $ that names no group, or ends in a backslash.");
      out += hits[hit][group].value_or("");
    }
  }
}

Text Replaced(std::string_view text, std::string_view pattern, std::string_view form,
              Context& context) {
  const RegexHits hits = HitsOf(text, pattern, context);
  Text out;
  const char* done = text.begin();
  for (size_t i = 0; i < hits.size(); ++i) {
    context.Tick(1 + form.size() / 16);
    out.append(done, hits[i][0]->begin());
    AppendReplacement(form, hits, i, out);
    done = hits[i][0]->end();
  }
  return out.append(done, text.end());
}

Datum ReplaceAll(Arguments in, Context& context) {
  return StringOf(Replaced(in[0].string(), in[1].string(), in[2].string(), context));
}

// As String.split.
Buffer<std::string_view> Pieces(std::string_view text, std::string_view pattern, int64_t limit,
                                Context& context) {
  const RegexHits hits = HitsOf(text, pattern, context);
  Buffer<std::string_view> pieces;
  const char* done = text.begin();
  for (size_t i = 0; i < hits.size() && std::ssize(pieces) + 1 != limit; ++i) {
    if (hits[i][0]->end() == text.begin()) continue;
    pieces.emplace_back(done, hits[i][0]->begin());
    done = hits[i][0]->end();
  }
  pieces.emplace_back(done, text.end());
  while (limit == 0 && !text.empty() && !pieces.empty() && pieces.back().empty()) pieces.pop_back();
  return pieces;
}

template <bool kByName>
Datum RegexGroups(Arguments in, Context& context) {
  if (in[0].is_null() || in[1].is_null()) return Datum::List({});
  const RegexHits hits = HitsOf(in[0].string(), in[1].string(), context);
  Items all;
  for (size_t i = 0; i < hits.size(); ++i) {
    Items groups;
    for (const RegexHits::Group& group : hits[i]) {
      context.Tick(1 + group.value_or("").size() / 64);
      groups.push_back(group ? Datum::String(*group) : Datum());
    }
    Entries named;
    for (const auto& [name, group] : hits.group_names) {
      if (kByName && !groups[group].is_null()) named.push_back({name, groups[group]});
    }
    all.push_back(kByName ? Datum::Map({{"group", groups[0]}, {"matches", Datum::Map(named)}})
                          : ListOf(groups));
  }
  return Datum::List(std::move(all));
}

using Recase = std::string (*)(std::string_view);

std::string WithFirst(Recase recase, std::string_view text) {
  const size_t first = PrefixBytes(text, 1);
  return recase(text.substr(0, first)).append(text.substr(first));
}

template <Recase kRecase>
Datum RecaseFirst(Arguments in, Context&) {
  return Datum::String(WithFirst(kRecase, in[0].string()));
}

template <Recase kRecase>
Datum RecaseWords(Arguments in, Context& context) {
  std::string text;
  std::string_view space;
  for (const std::string_view word : Pieces(in[0].string(), " ", 0, context))
    text.append(std::exchange(space, " ")).append(WithFirst(kRecase, word));
  return Datum::String(std::move(text));
}

template <Recase kFirst>
Datum CamelCase(Arguments in, Context& context) {
  std::string text;
  for (const std::string_view word : Pieces(in[0].string(), "[^\\p{L}0-9]+", 0, context))
    text += WithFirst(ToUpper, ToLower(word));
  return Datum::String(WithFirst(kFirst, text));
}

// With hyphens, despite its name.
Datum SnakeCase(Arguments in, Context& context) {
  std::string source(in[0].string());
  if (source == ToUpper(source)) {
    source = ToLower(source);
    std::ranges::replace(source, '_', '-');
  }
  std::string text;
  for (std::string_view piece : Pieces(source, "(?=[^\\p{Ll}0-9])", 0, context)) {
    if (piece.starts_with('-') || piece.starts_with(' ')) piece.remove_prefix(1);
    if (!piece.empty()) text += (text.empty() ? "" : "-") + ToLower(piece);
  }
  return Datum::String(std::move(text));
}

Datum ConstantCase(Arguments in, Context& context) {
  std::string text;
  for (const std::string_view word : Pieces(in[0].string(), "[^a-zA-Z0-9]|(?=[A-Z])", 0, context)) {
    if (!word.empty()) text += (text.empty() ? "" : "_") + ToUpper(word);
  }
  return Datum::String(std::move(text));
}

Datum SwapCase(Arguments in, Context&) {
  icu::UnicodeString swapped;
  for (std::string_view rest = in[0].string(); !rest.empty();) {
    const UChar32 c = TakeFirst(rest);
    swapped.append(u_isUUppercase(c) != 0 ? u_tolower(c) : u_toupper(c));
  }
  return Datum::String(ToUtf8(swapped));
}

std::string CleanText(const Datum& text, Context& context) {
  constexpr std::pair<UChar32, const char16_t*> kGerman[] = {
      {0xE4, u"ae"}, {0xF6, u"oe"}, {0xFC, u"ue"}, {0xDF, u"ss"}};
  icu::UnicodeString spelled = ToUtf16(ToLower(text.string()));
  for (const auto& [letter, spelling] : kGerman) {
    icu::UnicodeString next;
    for (int32_t i = 0; i < spelled.length(); ++i)
      spelled[i] == letter ? next.append(spelling, 2) : next.append(spelled[i]);
    spelled = std::move(next);
  }
  return std::string(Replaced(Normalize(ToUtf8(spelled), "NFD"), "[^\\p{L}\\p{N}]+", "", context));
}

// Of in[1] in in[0], from in[2] to in[3].
Items PlacesOf(Arguments in, size_t most, Context& context) {
  const icu::UnicodeString text = ToUtf16(in[0].string());
  if (in[1].is_null()) return {};
  const icu::UnicodeString part = ToUtf16(in[1].string());
  const int64_t to = in[3].integer();
  const int64_t end = to == -1 ? text.length() : std::clamp<int64_t>(to, 0, text.length());
  Items places;
  for (int64_t at = std::max<int64_t>(in[2].integer(), 0);
       at <= end - part.length() && places.size() < most; ++at) {
    context.Tick(1 + part.length() / 256);
    if (text.compare(static_cast<int32_t>(at), part.length(), part) == 0)
      places.push_back(Datum::Integer(at));
  }
  return places;
}

Datum UnitAt(Arguments in, Context&) {
  const icu::UnicodeString text = ToUtf16(in[0].string());
  if (in[1].integer() < 0 || in[1].integer() >= text.length()) return {};
  return Datum::Integer(text[static_cast<int32_t>(in[1].integer())]);
}

Datum HexValue(Arguments in, Context&) {
  if (in[0].is_null()) return {};
  const int64_t value = in[0].integer();
  const bool is_short = value <= 0xFFFF'FFFF;
  return Datum::String(fmt::format("{:0{}X}", is_short ? value & 0xFFFF'FFFF : value,
                                   !is_short        ? 16
                                   : value > 0xFFFF ? 8
                                                    : 4));
}

std::string Repeated(std::string_view text, int64_t count) {
  if (count <= 0 || text.empty()) return {};
  RequireRoom(count, text.size());
  const size_t size = count * text.size();
  std::string all(text);
  all.reserve(size);
  while (all.size() < size) all.append(all, 0, size - all.size());
  return all;
}

template <bool kIsLeft>
Datum Padded(Arguments in, Context&) {
  const std::string text(in[0].string());
  const std::string_view filler = in[2].string();
  if (filler.empty()) throw InvalidArgument("The text to pad with cannot be empty.");
  const std::string padding =
      Repeated(filler.substr(0, PrefixBytes(filler, 1)),
               std::max<int64_t>(in[1].integer(), 0) - ToUtf16(text).length());
  return Datum::String(kIsLeft ? padding + text : text + padding);
}

Datum JoinedTexts(Arguments in, Context&) {
  Text text;
  std::string_view separator;
  for (const Datum& item : in[0].list())
    text.append(std::exchange(separator, in[1].string())).append(JavaText(item));
  return StringOf(text);
}

Datum RandomText(Arguments in, Context& context) {
  Buffer<std::string_view> choices;
  for (std::string_view rest = in[1].string(); !rest.empty();) {
    std::string_view range;
    if (rest.starts_with("A-Z")) range = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    if (rest.starts_with("a-z")) range = "abcdefghijklmnopqrstuvwxyz";
    if (rest.starts_with("0-9")) range = "0123456789";
    for (size_t i = 0; i < range.size(); ++i) choices.push_back(range.substr(i, 1));
    if (range.empty()) choices.push_back(rest.substr(0, PrefixBytes(rest, 1)));
    rest.remove_prefix(range.empty() ? choices.back().size() : 3);
  }
  if (choices.empty()) throw InvalidArgument("There are no characters to choose from.");
  RequireRoom(in[0].integer(), 1);
  Text text;
  for (int64_t i = 0; i < in[0].integer(); ++i, context.Tick())
    text += choices[absl::Uniform<size_t>(context.random(), 0, choices.size())];
  return StringOf(text);
}

}  // namespace

Family Texts() {
  return {{
      {"apoc.text.replace(text: STRING, regex: STRING, replacement: STRING): STRING",
       "With each match of a regular expression replaced.", ReplaceAll},
      {"apoc.text.regreplace(text: STRING, regex: STRING, replacement: STRING): STRING",
       "An older name of replace.", ReplaceAll},
      {"apoc.text.split(text: STRING, regex: STRING, limit: INTEGER = 0): LIST",
       "The pieces between the matches of a regular expression.",
       [](Arguments in, Context& context) {
         return StringList(Pieces(in[0].string(), in[1].string(), in[2].integer(), context));
       }},
      {"apoc.text.regexGroups(text: STRING?, regex: STRING?): LIST", "Each match with its groups.",
       RegexGroups<false>},
      {"apoc.text.regexGroupsByName(text: STRING?, regex: STRING?): LIST",
       "Each match with its named groups.", RegexGroups<true>},
      {"apoc.text.capitalize(text: STRING): STRING", "With the first letter in upper case.",
       RecaseFirst<ToUpper>},
      {"apoc.text.decapitalize(text: STRING): STRING", "With the first letter in lower case.",
       RecaseFirst<ToLower>},
      {"apoc.text.capitalizeAll(text: STRING): STRING", "With each word begun in upper case.",
       RecaseWords<ToUpper>},
      {"apoc.text.decapitalizeAll(text: STRING): STRING", "With each word begun in lower case.",
       RecaseWords<ToLower>},
      {"apoc.text.camelCase(text: STRING): STRING", "Written likeThis.", CamelCase<ToLower>},
      {"apoc.text.upperCamelCase(text: STRING): STRING", "Written LikeThis.", CamelCase<ToUpper>},
      {"apoc.text.snakeCase(text: STRING): STRING", "Written like-this.", SnakeCase},
      {"apoc.text.toUpperCase(text: STRING): STRING", "Written LIKE_THIS.", ConstantCase},
      {"apoc.text.swapCase(text: STRING): STRING", "With each letter in the other case.", SwapCase},
      {"apoc.text.clean(text: STRING): STRING",
       "Just the letters and digits, in lower case and without accents.",
       [](Arguments in, Context& context) { return Datum::String(CleanText(in[0], context)); }},
      {"apoc.text.compareCleaned(text1: STRING?, text2: STRING?): BOOLEAN",
       "Whether two texts are equal once cleaned.",
       [](Arguments in, Context& context) {
         return Datum::Boolean(!in[0].is_null() && !in[1].is_null() &&
                               CleanText(in[0], context) == CleanText(in[1], context));
       }},
      {"apoc.text.slug(text: STRING, delimiter: STRING = '-'): STRING",
       "With a delimiter for each run of what is no letter, digit or underscore.",
       [](Arguments in, Context& context) {
         const Text trimmed =
             Replaced(in[0].string(), R"(\A[\x00- ]+|(?<![\x00- ])[\x00- ]++\z)", "", context);
         return StringOf(Replaced(trimmed, "[^\\p{L}0-9_]+", in[1].string(), context));
       }},
      {"apoc.text.indexOf(text: STRING, lookup: STRING?, from: INTEGER = 0, to: INTEGER = -1): "
       "INTEGER",
       "The first place of a part, or -1.",
       [](Arguments in, Context& context) {
         const Items places = PlacesOf(in, 1, context);
         return places.empty() ? Datum::Integer(-1) : places[0];
       }},
      {"apoc.text.indexesOf(text: STRING, lookup: STRING?, from: INTEGER = 0, to: INTEGER = -1): "
       "LIST",
       "Every place of a part.",
       [](Arguments in, Context& context) { return Datum::List(PlacesOf(in, SIZE_MAX, context)); }},
      {"apoc.text.charAt(text: STRING, index: INTEGER): INTEGER", "The UTF-16 unit at a place.",
       UnitAt},
      {"apoc.text.hexCharAt(text: STRING, index: INTEGER): STRING", "As charAt, in hexadecimal.",
       [](Arguments in, Context& context) {
         return HexValue(std::array{UnitAt(in, context)}, context);
       }},
      {"apoc.text.hexValue(value: INTEGER): STRING", "In 4, 8 or 16 hexadecimal digits.", HexValue},
      {"apoc.text.code(codepoint: INTEGER): STRING", "The character with a code below 65,536.",
       [](Arguments in, Context&) {
         if (in[0].word() > 0xFFFF) return Datum();
         return Datum::String(ToUtf8(icu::UnicodeString(static_cast<char16_t>(in[0].word()))));
       }},
      {"apoc.text.lpad(text: STRING, count: INTEGER, delimiter: STRING = ' '): STRING",
       "Padded to a length, on the left.", Padded<true>},
      {"apoc.text.rpad(text: STRING, count: INTEGER, delimiter: STRING = ' '): STRING",
       "Padded to a length, on the right.", Padded<false>},
      {"apoc.text.repeat(item: STRING, count: INTEGER): STRING", "So many times over.",
       [](Arguments in, Context&) {
         return Datum::String(Repeated(in[0].string(), in[1].integer()));
       }},
      {"apoc.text.join(texts: LIST<STRING>, delimiter: STRING): STRING",
       "With a delimiter between each two.", JoinedTexts},
      {"apoc.text.random(length: INTEGER, valid: STRING = 'A-Za-z0-9'): STRING",
       "So many characters, at random.", RandomText, Function::kVolatile},
      {"apoc.text.format(text: STRING, params: LIST?, language: STRING = 'en'): STRING",
       "As Java's String.format.",
       [](Arguments in, Context& context) {
         if (in[1].is_null()) return in[0];
         return StringOf(JavaFormat(in[0].string(), in[1].list(), in[2].string(), context));
       }},
  }};
}

}  // namespace nexus::cypher::apoc
