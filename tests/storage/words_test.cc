#include "storage/index/fulltext/words.h"

#include <gmock/gmock.h>

#include <random>

#include "base/error.h"
#include "storage/index/fulltext/query.h"

namespace nexus::fulltext {
namespace {

using ::testing::ElementsAre;

std::vector<std::string> WordsOf(std::string_view text) {
  std::vector<std::string> words;
  ForEachWord(text, [&](std::string_view word) { words.emplace_back(word); });
  return words;
}

std::vector<std::string> TermsOf(std::string_view text,
                                 const char* analyzer = "standard-no-stop-words") {
  std::vector<std::string> terms;
  Analyzer({analyzer}).Analyze(text, 0, [&](std::string_view term, uint32_t) {
    terms.emplace_back(term);
  });
  return terms;
}

std::string RandomText(std::mt19937_64& random, std::span<const std::string_view> pieces) {
  std::string text;
  for (uint64_t left = random() % 12; left > 0; --left) text += pieces[random() % pieces.size()];
  return text;
}

TEST(Words, AsciiIsPartedAsIcuPartsIt) {
  std::mt19937_64 random(1);
  constexpr auto kPieces =
      std::to_array<std::string_view>({"a", "Z", "0", "7", "_", ".", "'", ",", ";"});
  for (int round = 0; round < 20000; ++round) {
    const std::string text = RandomText(random, kPieces);
    // The dash is no word, and sends the whole run to ICU.
    ASSERT_EQ(WordsOf(text), WordsOf(text + "—")) << text;
  }
}

TEST(Words, PunctuationPartsThemAsUnicodeSays) {
  EXPECT_THAT(TermsOf("Can't stop: 3.14, a/b, C++, ann@example.org, snake_case wi-fi"),
              ElementsAre("can't", "stop", "3.14", "a", "b", "c", "ann", "example.org",
                          "snake_case", "wi", "fi"));
}

TEST(Words, CaseWidthAndAccentsAreFoldedButOtherScriptsKeepTheirMarks) {
  EXPECT_THAT(
      TermsOf("STRAẞE Ｆｕｌｌ ﬁn Café Cafe\u0301 Łódź ΟΔΌΣ it’s Йод が", "folding"),
      ElementsAre("strasse", "full", "fin", "cafe", "cafe", "lodz", "οδοσ", "it's", "йод", "が"));
}

TEST(Words, TheDefaultKeepsAccentsAndEmoji) {
  EXPECT_THAT(TermsOf("Café Cafe\u0301 👍"), ElementsAre("café", "café", "👍"));
}

TEST(Words, ChineseAndJapaneseGoByCharactersOrByPairs) {
  EXPECT_THAT(TermsOf("東京の天気"), ElementsAre("東", "京", "の", "天", "気"));
  EXPECT_THAT(TermsOf("北京大学 the map", "cjk"), ElementsAre("北京", "京大", "大学", "map"));
}

TEST(Words, OtherAnalyzersSplitInTheirOwnWays) {
  EXPECT_THAT(TermsOf("R2D2 can't", "simple"), ElementsAre("r", "d", "can", "t"));
  EXPECT_THAT(TermsOf("mail a@b.org", "url_or_email"), ElementsAre("mail", "a@b.org"));
  EXPECT_EQ(TermsOf("l'avion", "french"), TermsOf("avions", "french"));
}

TEST(Words, ALanguageStemsAndDropsStopWords) {
  EXPECT_THAT(TermsOf("The dog's running to the libraries", "english"),
              ElementsAre("dog", "run", "librari"));
  EXPECT_THAT(TermsOf("Die Häuser", "german"), ElementsAre("haus"));
  EXPECT_THAT(TermsOf("A b-C", "whitespace"), ElementsAre("A", "b-C"));
  EXPECT_THAT(TermsOf("A b", "keyword"), ElementsAre("A b"));
}

TEST(Words, EveryAnalyzerTakesAnyTextAndCutsLongWordsBetweenCharacters) {
  std::string long_word;
  while (long_word.size() < 1000) long_word += "ж";
  for (const AnalyzerKind& kind : AnalyzerKinds()) {
    EXPECT_FALSE(
        TermsOf("\u0301\u00AD 😀 x\u200D Hello ﷺ ' " + long_word, kind.name.c_str()).empty())
        << kind.name;
  }
  EXPECT_THAT(TermsOf(long_word), ElementsAre(long_word.substr(0, 254)));
}

TEST(Lucene, AnyTextIsReadOrRefusedWithItsPlace) {
  std::mt19937_64 random(1);
  constexpr auto kPieces = std::to_array<std::string_view>(
      {"a", "é", " ",  " ", "AND", "OR", "NOT", " TO ", "&&", "f:", ":", "(", ")", "[", "]",
       "{", "}", "\"", "/", "\\",  "*",  "?",   "~",    "^",  "2",  ".", "+", "-", "!", "\u3000"});
  constexpr std::array<std::string_view, 2> kFields = {"f", "g"};
  Analyzer analyzer({"standard"});
  int read = 0;
  for (int round = 0; round < 20000; ++round) {
    try {
      ParseLucene(RandomText(random, kPieces), kFields, analyzer);
      ++read;
    } catch (const Error& error) {
      ASSERT_THAT(error.what(), testing::HasSubstr("is wrong at character"));
    }
  }
  EXPECT_GT(read, 2000);
}

}  // namespace
}  // namespace nexus::fulltext
