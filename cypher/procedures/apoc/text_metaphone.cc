// apoc.text.doubleMetaphone: the primary code of Lawrence Philips's Double Metaphone (2000).
#include <absl/strings/ascii.h>

#include <algorithm>

#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/values.h"

namespace nexus::cypher::apoc {
namespace {

class MetaphoneCoder {
 public:
  // Takes one word, in capitals.
  explicit MetaphoneCoder(std::string_view word)
      : word_(word),
        is_slavic_or_germanic_(word.find_first_of("WK") != word.npos ||
                               word.find("CZ") != word.npos) {}

  std::string Code() {
    constexpr size_t kCodeLength = 4;
    std::string code;
    at_ = Has(0, "GN KN PN WR PS") ? 1 : 0;
    while (at_ < std::ssize(word_) && code.size() < kCodeLength) {
      const Sound sound = Next();
      code += sound.code;
      at_ += sound.letters;
    }
    return code.substr(0, kCodeLength);
  }

 private:
  struct Sound {
    std::string_view code;
    int letters = 1;
  };

  // Whether one of the spellings, which spaces separate, starts that far from the current letter.
  bool Has(int64_t offset, std::string_view spellings) const {
    if (at_ + offset < 0 || at_ + offset >= std::ssize(word_)) return false;
    for (size_t start = 0, end = 0; start < spellings.size(); start = end + 1) {
      end = std::min(spellings.find(' ', start), spellings.size());
      if (word_.substr(at_ + offset).starts_with(spellings.substr(start, end - start))) return true;
    }
    return false;
  }
  bool Begins(std::string_view spellings) const { return Has(-at_, spellings); }
  bool IsVowel(int64_t offset) const { return Has(offset, "A E I O U Y"); }
  bool IsLast(int64_t offset) const { return at_ + offset + 1 == std::ssize(word_); }
  // It takes in the next letter too, if that is one of `silent`.
  Sound Before(std::string_view silent, std::string_view code) const {
    return {code, Has(1, silent) ? 2 : 1};
  }

  Sound Next() const {
    switch (word_[at_]) {
      case 'B':
        return Before("B", "P");
      case 'C':
        return Has(0, "CH") ? OfCh() : OfC();
      case 'D':
        if (Has(0, "DG")) return Has(2, "I E Y") ? Sound{"J", 3} : Sound{"TK", 2};
        return Before("T D", "T");
      case 'F':
        return Before("F", "F");
      case 'G':
        return Has(1, "H") ? Sound{OfGh(), 2} : OfG();
      case 'H':
        return (at_ == 0 || IsVowel(-1)) && IsVowel(1) ? Sound{"H", 2} : Sound{};
      case 'J':
        return OfJ();
      case 'K':
        return Before("K", "K");
      case 'L':
        return Before("L", "L");
      case 'M':
        return Has(-1, "UMB") && (IsLast(1) || Has(2, "ER")) ? Sound{"M", 2} : Before("M", "M");
      case 'N':
        return Before("N", "N");
      case 'P':
        return Has(1, "H") ? Sound{"F", 2} : Before("P B", "P");
      case 'Q':
        return Before("Q", "K");
      case 'R':
        return Before(
            "R",
            IsLast(0) && !is_slavic_or_germanic_ && Has(-2, "IE") && !Has(-4, "ME MA") ? "" : "R");
      case 'S':
        return OfS();
      case 'T':
        if (Has(0, "TION TIA TCH")) return {"X", 3};
        if (Has(0, "TH TTH")) return {Has(2, "OM AM") || Begins("SCH") ? "T" : "0", 2};
        return Before("T D", "T");
      case 'V':
        return Before("V", "F");
      case 'W':
        if (Has(0, "WR")) return {"R", 2};
        if (at_ == 0 && (IsVowel(1) || Has(1, "H"))) return {"A"};
        return Has(0, "WICZ WITZ") && !Begins("SCH") ? Sound{"TS", 4} : Sound{};
      case 'X':
        if (at_ == 0) return {"S"};
        return Before("C X", IsLast(0) && Has(-2, "AU OU") ? "" : "KS");
      case 'Z':
        return Has(1, "H") ? Sound{"J", 2} : Before("Z", "S");
      default:
        return {at_ == 0 && IsVowel(0) ? "A" : ""};
    }
  }

  Sound OfCh() const {
    const bool is_germanic =
        at_ > 1 && !IsVowel(-2) && Has(-1, "A") && (!Has(2, "I E") || Has(-2, "BACHER MACHER"));
    const bool is_greek = at_ == 0 && Has(2, "ARAC ARIS OR YM EM") && !Begins("CHORE");
    const bool is_hard =
        is_germanic || is_greek || Has(2, "IA T S") ||
        (at_ > 0 && (Has(2, "AE") || Begins("MC"))) || Begins("SCH") ||
        Has(-2, "ORCHES ARCHIT ORCHID") ||
        ((at_ == 0 || Has(-1, "A O U E")) && (Has(2, "L R N M B H F V W") || IsLast(1)));
    return {is_hard ? "K" : "X", 2};
  }

  Sound OfC() const {
    if ((at_ == 0 && Has(0, "CAESAR")) || (Has(0, "CZ") && !Has(-2, "WICZ"))) return {"S", 2};
    if (Has(1, "CIA")) return {"X", 3};
    if (Has(0, "CC") && !(at_ == 1 && Begins("M"))) {
      if (!Has(2, "I E H") || Has(2, "HU")) return {"K", 2};
      return {(at_ == 1 && Begins("A")) || Has(-1, "UCCEE UCCES") ? "KS" : "X", 3};
    }
    if (Has(1, "I E Y")) return {"S", 2};
    return Has(1, "CE CI") ? Sound{"K"} : Before("C K Q G", "K");
  }

  std::string_view OfGh() const {
    if (at_ == 0) return Has(2, "I") ? "J" : "K";
    if (!IsVowel(-1)) return "K";
    if (Has(-2, "B H D") || Has(-3, "B H D") || Has(-4, "B H")) return "";
    if (Has(-1, "U") && Has(-3, "C G L R T")) return "F";
    return Has(-1, "I") ? "" : "K";
  }

  Sound OfG() const {
    if (Has(1, "N"))
      return {is_slavic_or_germanic_ || (at_ == 1 && IsVowel(-1)) || Has(2, "EY") ? "KN" : "N", 2};
    if (Has(1, "LI") && !is_slavic_or_germanic_) return {"KL", 2};
    if (at_ == 0 && Has(1, "Y ES EP EB EL EY IB IL IN IE EI ER")) return {"K", 2};
    if (Has(1, "ER Y") && !Begins("DANGER RANGER MANGER") && !Has(-1, "E I RGY OGY"))
      return {"K", 2};
    if (Has(1, "E I Y") || Has(-1, "AGGI OGGI"))
      return {Begins("SCH") || Has(1, "ET") ? "K" : "J", 2};
    return Before("G", "K");
  }

  Sound OfJ() const {
    if (Has(0, "JOSE")) return {word_.size() == 4 ? "H" : "J"};
    const bool is_heard =
        at_ == 0 || IsLast(0) || (!Has(1, "L T K S N M B Z") && !Has(-1, "S K L"));
    return Before("J", is_heard ? "J" : "");
  }

  Sound OfS() const {
    if (Has(-1, "ISL YSL")) return {};
    if (at_ == 0 && Has(0, "SUGAR")) return {"X"};
    if (Has(1, "H")) return {Has(2, "EIM OEK OLM OLZ") ? "S" : "X", 2};
    if (Has(1, "IO IA")) return {"S", 3};
    if (Has(1, "CH")) return {Has(3, "OO UY ED EM") ? "SK" : "X", 3};
    if (Has(1, "C")) return {Has(2, "I E Y") ? "S" : "SK", 3};
    return Before("S Z", IsLast(0) && Has(-2, "AI OI") ? "" : "S");
  }

  const std::string_view word_;
  const bool is_slavic_or_germanic_;
  int64_t at_ = 0;
};

Datum DoubleMetaphone(Arguments in, Context& context) {
  Text codes;
  std::string word;
  for (const char c : std::string(in[0].string()) + ' ') {
    if (absl::ascii_isalnum(c) || c == '_') {
      word += absl::ascii_toupper(c);
    } else if (!word.empty()) {
      context.Tick(word.size());
      codes += MetaphoneCoder(word).Code();
      word.clear();
    }
  }
  return StringOf(codes);
}

}  // namespace

Family Metaphone() {
  return {{{"apoc.text.doubleMetaphone(value: STRING): STRING",
            "The Double Metaphone code of each word.", DoubleMetaphone}}};
}

}  // namespace nexus::cypher::apoc
