#include "cypher/functions/regex_translation.h"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "cypher/functions/regex_reader.h"

namespace nexus::cypher::regex {
namespace {

// A part of the pattern, in each form of a Translation.
struct Forms {
  static Forms Same(const std::string& text) { return {text, text, text}; }

  Forms& operator+=(const Forms& tail) {
    icu += tail.icu;
    loose += tail.loose;
    re2 += tail.re2;
    return *this;
  }
  Forms Grouped(std::string_view icu_opener = "(?:") const {
    return {fmt::format("{}{})", icu_opener, icu), "(?:" + loose + ")", "(?:" + re2 + ")"};
  }

  std::string icu;
  std::string loose;
  std::string re2;
};

std::string CharacterText(UChar32 c) {
  return c < 0x80 && absl::ascii_isalnum(c) ? std::string(1, static_cast<char>(c))
                                            : fmt::format("\\x{{{:X}}}", c);
}

// Both engines read it alike.
std::string SetText(const icu::UnicodeSet& set) {
  if (set.isEmpty()) return R"([^\x{0}-\x{10FFFF}])";
  if (set.size() == 1) return CharacterText(set.charAt(0));
  std::string text = "[";
  for (int32_t i = 0; i < set.getRangeCount(); ++i) {
    text += CharacterText(set.getRangeStart(i));
    if (set.getRangeEnd(i) > set.getRangeStart(i)) text += '-' + CharacterText(set.getRangeEnd(i));
  }
  return text + ']';
}

class Translator : Reader {
 public:
  Translator(std::string_view pattern, Context& context) : Reader(pattern, context) {}

  Translation Run() && {
    Forms all = ReadAlternatives(0);
    if (Peek() != kEnd) Fail("a ) lacks its (");
    // In Java, a reference to a group that does not exist matches nothing. ICU refuses it, so it
    // gets groups that never take part.
    for (size_t group = group_count_; group < highest_reference_; ++group) all.icu += "(?:(?!)())?";
    result_.group_count = group_count_;
    result_.icu = std::move(all.icu);
    result_.loose_re2 = std::move(all.loose);
    result_.re2 = std::move(all.re2);
    return std::move(result_);
  }

 private:
  // RE2 bounds a program, but not the tree that it parses first.
  static constexpr size_t kMaxTextBytes = size_t{4} << 20;
  // ICU needs a bound on what lies behind.
  static constexpr int64_t kMaxRepeatBehind = 10'000;
  static constexpr int64_t kMaxRepeat = 0xFFFFFF;

  Forms OfSet(const icu::UnicodeSet& set) {
    Forms forms = Forms::Same(SetText(set));
    Count(forms.icu.size());
    // RE2 takes [Aa] for (?i:a), and in an alternation then folds it wrongly, or not at all.
    if (set.size() == 2) forms.re2 = "(?:" + forms.re2 + "{1})";
    return forms;
  }

  void Count(size_t bytes) {
    context_.Tick(8 + bytes / 16);
    if ((text_bytes_ += bytes) > kMaxTextBytes) Fail("it is too large");
  }

  Forms Assertion(const std::string& icu, std::string re2) {
    Count(icu.size());
    return Forms{icu, "", std::move(re2)}.Grouped();
  }

  Forms EndOfLine(bool multiline) {
    // Where it ends the pattern, only the end of the text gives a whole match.
    result_.needs_one_line |= Peek() != kEnd;
    if (flags_.unix_lines) return Assertion(multiline ? R"((?=\n|\z))" : R"((?=\n?\z))", "\\z");
    return Assertion(multiline ? R"((?=[\r\x{85}\x{2028}\x{2029}]|(?<!\r)\n|\z))"
                               : R"((?=(?:\r\n|[\r\x{85}\x{2028}\x{2029}]|(?<!\r)\n)?\z))",
                     "\\z");
  }

  Forms StartOfLine() {
    if (!flags_.multiline) return Assertion("\\A", "\\A");
    result_.needs_one_line = true;
    return Assertion(flags_.unix_lines
                         ? R"((?<![^\n])(?!\z))"
                         : R"((?:\A|(?<=[\n\x{85}\x{2028}\x{2029}])|(?<=\r)(?!\n))(?!\z))",
                     "\\A");
  }

  // Even without the flag U, it knows all letters and digits, and the marks that follow one.
  Forms Boundary(bool is_wanted) {
    result_.needs_ascii_text = true;
    std::string behind = R"((?<=[\p{Alphabetic}\p{M}\p{Nd}\p{Pc}\p{Join_Control}]))";
    std::string ahead = "(?" + behind.substr(3);
    if (!flags_.unicode_classes) {
      behind = R"((?<=_|[\p{L}\p{Nd}]\p{Mn}{0,16}))";
      ahead = R"((?=[\p{L}\p{Nd}_]|(?<=[\p{L}\p{Nd}]\p{Mn}{0,16})\p{Mn}))";
    }
    ++result_.boundary_count;
    return Assertion(
        fmt::format("(?{2}{0}(?!{1})|(?!{0}){1})", behind, ahead, is_wanted ? '=' : '!'),
        is_wanted ? "\\b" : "\\B");
  }

  Forms Reference(size_t group) {
    result_.needs_backtracking = true;
    highest_reference_ = std::max(highest_reference_, group);
    return {fmt::format("(?{}:\\{})", flags_.ignores_case ? "i" : "", group), "(?s:.*)", ""};
  }

  std::string ReadGroupName() {
    const std::string name = TakeUntil('>');
    if (name.empty() || !absl::ascii_isalpha(name[0]) ||
        !std::ranges::all_of(name, absl::ascii_isalnum)) {
      Fail("a group's name must be a letter, and then letters or digits");
    }
    return name;
  }

  std::optional<size_t> GroupNamed(const std::string& name) {
    context_.Tick(result_.group_names.size() / 16);
    for (const auto& [known, group] : result_.group_names) {
      if (known == name) return group;
    }
    return std::nullopt;
  }

  bool IsDigitNext() { return Peek() >= '0' && Peek() <= '9'; }

  Forms ReadEscape() {
    if (const auto set = ReadClassEscape()) return OfSet(*set);
    const UChar32 c = PeekRaw();
    if (c <= 0 || c >= 0x80 ||
        std::string_view("123456789ABGRXZbkz").find(static_cast<char>(c)) == std::string_view::npos)
      return OfSet(CharacterClass(ReadCharacterEscape(), flags_));
    TakeRaw();
    switch (c) {
      case 'A':
        return Assertion("\\A", "\\A");
      case 'G':
        return Assertion("\\G", "\\A");
      case 'z':
        return Assertion("\\z", "\\z");
      case 'Z':
        return EndOfLine(false);
      case 'b':
      case 'B':
        return Boundary(c == 'b');
      case 'X':
        result_.needs_backtracking = true;
        return {"\\X", "(?s:.*)", ""};
      case 'R': {
        Forms forms = Forms::Same("\\r\\n|" + SetText(EscapeClass('v', flags_)));
        // Java does not go back into a repeated one.
        const bool repeats = Peek() == '*' || Peek() == '+' || Peek() == '?' || Peek() == '{';
        result_.needs_one_line |= repeats;
        return forms.Grouped(repeats ? "(?>" : "(?:");
      }
      case 'k': {
        const auto group = Accept('<') ? GroupNamed(ReadGroupName()) : std::nullopt;
        if (!group) Fail("\\k needs the <name> of an earlier group");
        return Reference(*group);
      }
      default:
        size_t group = c - '0';
        while (IsDigitNext() && group * 10 + (Peek() - '0') <= group_count_)
          group = group * 10 + (Take() - '0');
        return Reference(group);
    }
  }

  void ReadFlags() {
    constexpr std::pair<char, bool Flags::*> kFlags[] = {
        {'i', &Flags::ignores_case},    {'d', &Flags::unix_lines},   {'m', &Flags::multiline},
        {'s', &Flags::dot_is_any},      {'u', &Flags::unicode_case}, {'x', &Flags::comments},
        {'U', &Flags::unicode_classes}, {'U', &Flags::unicode_case}};
    for (bool is_on = true; Peek() != ')' && Peek() != ':';) {
      const UChar32 c = Take();
      bool is_known = c == '-' && std::exchange(is_on, false);
      for (const auto& [letter, flag] : kFlags) {
        if (c != letter) continue;
        flags_.*flag = is_on;
        is_known = true;
      }
      if (!is_known) Fail("(? is followed by no flag or kind of group that is known");
    }
  }

  // After its `(`. Empty if it only sets flags.
  std::optional<Forms> ReadGroup(int depth) {
    if (depth > kMaxDepth) Fail("it is nested too deeply");
    const Flags outer = flags_;
    std::string opener = "(";
    if (!Accept('?')) {
      ++group_count_;
    } else if (const bool is_angled = Accept('<');
               Peek() == '=' || Peek() == '!' || (!is_angled && Peek() == '>')) {
      opener = fmt::format("(?{}{}", is_angled ? "<" : "", static_cast<char>(Take()));
      result_.needs_backtracking = true;
    } else if (is_angled) {
      const std::string name = ReadGroupName();
      if (GroupNamed(name)) Fail(fmt::format("two groups are named {}", Quoted(name)));
      result_.group_names.emplace_back(name, ++group_count_);
    } else {
      ReadFlags();
      if (Take() == ')') return std::nullopt;
      opener = "(?:";
    }
    const bool looks = opener.ends_with('=') || opener.ends_with('!');
    const bool was_behind = is_behind_;
    if (looks) is_behind_ = opener.size() == 4;
    Forms inner = ReadAlternatives(depth + 1);
    if (!Accept(')')) Fail("a ( lacks its )");
    flags_ = outer;
    is_behind_ = was_behind;
    return looks ? Forms{opener + inner.icu + ')', "", ""}.Grouped() : inner.Grouped(opener);
  }

  // It can be repeated as it stands.
  std::optional<Forms> ReadAtom(int depth) {
    // Java repeats nothing here, as in a{2}{3}.
    if (Peek() == '{') return Forms().Grouped();
    const UChar32 c = Take();
    switch (c) {
      case '(':
        return ReadGroup(depth);
      case '[':
        return OfSet(ReadBrackets(depth));
      case '\\':
        return ReadEscape();
      case '^':
        return StartOfLine();
      case '$':
        return EndOfLine(flags_.multiline);
      case '.':
        return OfSet(
            (flags_.dot_is_any ? icu::UnicodeSet() : LineTerminators(flags_)).complement());
      case '*':
      case '+':
      case '?':
        Fail(fmt::format("{} has nothing to repeat", static_cast<char>(c)));
      default:
        return OfSet(CharacterClass(c, flags_));
    }
  }

  int64_t ReadCount() {
    if (!IsDigitNext()) Fail("a { is not a count of repetitions, such as {2,5}");
    int64_t count = 0;
    while (IsDigitNext()) {
      count = count * 10 + (Take() - '0');
      if (count > INT32_MAX) Fail("a count of repetitions is too large");
    }
    return count;
  }

  Forms ReadQuantifier(const Forms& atom) {
    int64_t least = 0;
    std::optional<int64_t> most;
    if (Accept('{')) {
      most = least = ReadCount();
      if (Accept(',')) most = Peek() == '}' ? std::nullopt : std::optional(ReadCount());
      if (!Accept('}')) Fail("a { lacks its }");
      if (most && *most < least) Fail("a range of repetitions runs backwards");
      if (most > kMaxRepeat) most.reset();
    } else if (Accept('?')) {
      most = 1;
    } else if (Accept('+')) {
      least = 1;
    } else if (!Accept('*')) {
      return atom;
    }
    if (!most && is_behind_) most = std::max(least, kMaxRepeatBehind);
    const std::string counts = fmt::format("{{{},{}}}", least, most ? std::to_string(*most) : "");
    const std::string sign = least == 0 && most == 1 ? "?"
                             : most || least > 1     ? counts
                             : least == 0            ? "*"
                                                     : "+";
    Forms forms = atom;
    forms += Forms::Same(sign);
    // If what they repeat can be empty, ICU's own *?, +?, *+ and ++ never end.
    if (Accept('?')) {
      forms.icu = atom.icu + (atom.icu.ends_with(')') ? counts : sign) + '?';
    } else if (Accept('+')) {
      forms.icu = "(?>" + forms.icu + ')';
      result_.needs_backtracking = true;
    }
    return forms;
  }

  Forms ReadAlternatives(int depth) {
    Forms all;
    while (Peek() != kEnd && Peek() != ')') {
      if (Accept('|')) {
        all += Forms::Same("|");
      } else if (const std::optional<Forms> atom = ReadAtom(depth)) {
        all += ReadQuantifier(*atom);
      }
    }
    return all;
  }

  Translation result_;
  size_t group_count_ = 0;
  size_t highest_reference_ = 0;
  size_t text_bytes_ = 0;
  bool is_behind_ = false;
};

}  // namespace

Translation Translate(std::string_view pattern, Context& context) {
  return Translator(pattern, context).Run();
}

}  // namespace nexus::cypher::regex
