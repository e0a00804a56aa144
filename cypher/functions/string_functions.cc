#include <unicode/uchar.h>

#include "cypher/functions/errors.h"
#include "cypher/functions/groups.h"
#include "cypher/functions/unicode.h"

namespace nexus::cypher {
namespace {

constexpr size_t kBytesPerTick = 64;

// The first argument, whose length is a measure of the work to come.
std::string_view Text(Arguments in, Context& context) {
  context.Tick(in[0].string().size() / kBytesPerTick);
  return in[0].string();
}

uint64_t Count(const Datum& count, std::string_view what) {
  if (count.integer() < 0)
    throw OutOfRange("The {} cannot be negative, as {} is.", what, count.integer());
  return count.integer();
}

Datum Left(Arguments in, Context& context) {
  const std::string_view text = Text(in, context);
  return Datum::String(text.substr(0, PrefixBytes(text, Count(in[1], "length of left()"))));
}

Datum Right(Arguments in, Context& context) {
  const std::string_view text = Text(in, context);
  const uint64_t size = CountCharacters(text);
  const uint64_t wanted = std::min(size, Count(in[1], "length of right()"));
  return Datum::String(text.substr(PrefixBytes(text, size - wanted)));
}

Datum Substring(Arguments in, Context& context) {
  std::string_view text = Text(in, context);
  text.remove_prefix(PrefixBytes(text, Count(in[1], "start of substring()")));
  if (in.size() > 2)
    text = text.substr(0, PrefixBytes(text, Count(in[2], "length of substring()")));
  return Datum::String(text);
}

template <bool kLeading, bool kTrailing>
Datum Trim(Arguments in, Context& context) {
  std::string_view text = Text(in, context);
  absl::flat_hash_set<int32_t> unwanted;
  if (in.size() > 1) {
    for (std::string_view rest = Text(in.subspan(1), context); !rest.empty();)
      unwanted.insert(TakeFirst(rest));
  }
  const auto strip = [&](int32_t (*take)(std::string_view&)) {
    for (std::string_view rest = text; !rest.empty(); text = rest) {
      const int32_t character = take(rest);
      if (in.size() > 1 ? !unwanted.contains(character) : u_isWhitespace(character) == 0) break;
    }
  };
  if (kLeading) strip(TakeFirst);
  if (kTrailing) strip(TakeLast);
  return text.size() == in[0].string().size() ? in[0] : Datum::String(text);
}

Datum Replace(Arguments in, Context& context) {
  std::string_view text = Text(in, context);
  const std::string_view search = in[1].string();
  const std::string_view replacement = in[2].string();
  std::string result;
  const auto append = [&](std::string_view kept, std::string_view added) {
    context.Tick(1 + added.size() / kBytesPerTick);
    const size_t size = result.size() + kept.size() + added.size();
    if (size > result.capacity()) MemoryBudget::Require(std::max(size, 2 * result.capacity()));
    result.append(kept).append(added);
  };
  // The empty string is found before and after each character.
  if (search.empty()) append("", replacement);
  while (!text.empty()) {
    const size_t found = search.empty() ? PrefixBytes(text, 1) : Search(text, search);
    if (found == std::string_view::npos) break;
    append(text.substr(0, found), replacement);
    text.remove_prefix(found + search.size());
  }
  append(text, "");
  return Datum::String(std::move(result));
}

Datum Split(Arguments in, Context& context) {
  const std::string_view text = Text(in, context);
  const Arguments delimiters = in[1].is(Kind::kList) ? Arguments(in[1].list()) : in.subspan(1);
  for (const Datum& delimiter : delimiters) {
    if (delimiter.is_null()) return {};
    if (!delimiter.is(Kind::kString)) {
      throw WrongType("A delimiter of split() must be a STRING, not {}.",
                      KindName(delimiter.kind()));
    }
  }
  // Where a delimiter next occurs. The empty one lies between characters.
  const auto find = [&](std::string_view delimiter, size_t from) {
    const std::string_view rest = text.substr(from);
    const size_t found = delimiter.empty() ? PrefixBytes(rest, 1) : Search(rest, delimiter);
    context.Tick(std::min(found, rest.size()) / kBytesPerTick);
    return found < rest.size() ? from + found : std::string_view::npos;
  };
  Buffer<size_t> next;
  for (const Datum& delimiter : delimiters) next.push_back(find(delimiter.string(), 0));
  const bool keeps_empty_parts = text.empty() || std::ranges::none_of(delimiters, [](auto& one) {
                                   return one.string().empty();
                                 });
  Items parts;
  for (size_t from = 0;;) {
    context.Tick(next.size());
    const auto nearest = std::ranges::min_element(next);
    const size_t end = nearest == next.end() ? std::string_view::npos : *nearest;
    const std::string_view part = text.substr(from, end - from);
    if (keeps_empty_parts || !part.empty()) parts.push_back(Datum::String(part));
    if (end == std::string_view::npos) return Datum::List(std::move(parts));
    from = end + delimiters[nearest - next.begin()].string().size();
    for (size_t i = 0; i < next.size(); ++i) {
      if (next[i] <= from) next[i] = find(delimiters[i].string(), from);
    }
  }
}

Datum Lower(Arguments in, Context& context) { return Datum::String(ToLower(Text(in, context))); }
Datum Upper(Arguments in, Context& context) { return Datum::String(ToUpper(Text(in, context))); }

Datum NormalForm(Arguments in, Context& context) {
  return Datum::String(Normalize(Text(in, context), in.size() > 1 ? in[1].string() : "NFC"));
}

Datum Length(Arguments in, Context& context) {
  return Datum::Integer(static_cast<int64_t>(CountCharacters(Text(in, context))));
}

}  // namespace

std::vector<Function> StringFunctions() {
  using namespace types;
  const Parameter input{"input", kString};
  const Parameter characters{"characters", kString, Parameter::kOptional};
  return {
      {"left", {input, {"length", kInteger}}, kString, "String", "The first characters.", Left},
      {"right", {input, {"length", kInteger}}, kString, "String", "The last characters.", Right},
      {"substring",
       {input, {"start", kInteger}, {"length", kInteger, Parameter::kOptional}},
       kString,
       "String",
       "The characters from a position, counted from 0.",
       Substring},
      {"ltrim",
       {input, characters},
       kString,
       "String",
       "Without white space, or the given characters, at the start.",
       Trim<true, false>},
      {"rtrim",
       {input, characters},
       kString,
       "String",
       "Without white space, or the given characters, at the end.",
       Trim<false, true>},
      {"btrim",
       {input, characters},
       kString,
       "String",
       "Without white space, or the given characters, at either end.",
       Trim<true, true>},
      {"trim", {input}, kString, "String", "Without white space at either end.", Trim<true, true>},
      {"replace",
       {input, {"search", kString}, {"replace", kString}},
       kString,
       "String",
       "With each occurrence of one string replaced by another.",
       Replace},
      {"split",
       {input, {"delimiters", kString | Type::ListOf(kString)}},
       Type::ListOf(kString),
       "String",
       "The parts between the delimiters.",
       Split},
      {"toLower", {input}, kString, "String", "In lower case.", Lower},
      {"lower", {input}, kString, "String", "The same as toLower().", Lower},
      {"toUpper", {input}, kString, "String", "In upper case.", Upper},
      {"upper", {input}, kString, "String", "The same as toUpper().", Upper},
      {"normalize",
       {input, {"normalForm", kString, Parameter::kOptional}},
       kString,
       "String",
       "In a Unicode normal form: NFC, NFD, NFKC or NFKD.",
       NormalForm},
      {"char_length", {input}, kInteger, "Scalar", "The number of Unicode code points.", Length},
      {"character_length", {input}, kInteger, "Scalar", "The same as char_length().", Length},
  };
}

}  // namespace nexus::cypher
