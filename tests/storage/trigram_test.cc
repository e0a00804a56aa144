#include <re2/re2.h>
#include <unicode/uchar.h>
#include <unicode/unistr.h>

#include <set>

#include "storage/index/trigram/search.h"
#include "storage/index/trigram/trigrams.h"
#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

using trigram::Literals;

// With letters whose other cases have other lengths, or are ASCII.
constexpr auto kLetters = std::to_array<std::string_view>(
    {"a", "b", "A", "k", "K", "\u212A", "s",  "ſ",  "ß", "ẞ",  "σ",   "ς",
     "Σ", "İ", "i", "ı", "é", "É",      "語", "😀", " ", "\n", "\x01"});

std::string Utf8(UChar32 point, int times) {
  std::string text;
  return icu::UnicodeString(times, point, times).toUTF8String(text);
}

class TrigramTest : public DatabaseFixture {
 protected:
  void Store(const std::vector<std::string>& texts) {
    Open();
    WriteTransaction transaction = database_->BeginWrite();
    const LabelId label = transaction.InternLabel("Text");
    const KeyId key = transaction.InternKey("text");
    transaction.CreateIndex({.name = "t",
                             .kind = IndexKind::kTrigram,
                             .target = {EntityKind::kNode, Raw(label), {key}}});
    transaction.Commit();
    BulkLoad load = database_->BeginBulkLoad();
    for (const std::string& text : texts) load.CreateNode({{label}}, {{{key, text}}});
    load.Commit();
  }

  std::optional<std::vector<uint64_t>> Candidates(const Literals& literals) const {
    const Snapshot snapshot = database_->GetSnapshot();
    return FindCandidates(snapshot.state(), snapshot.schema()->indexes[0], literals,
                          [](uint64_t) {});
  }

  std::string Letters(uint64_t count) {
    std::string text;
    while (count-- > 0) text += kLetters[random_.Below(1 + random_.Below(kLetters.size()))];
    return text;
  }

  std::string Regex(int depth) {
    std::string regex;
    for (uint64_t left = 1 + random_.Below(3); left > 0; --left) {
      const uint64_t choice = random_.Below(depth > 0 ? 12 : 8);
      if (choice < 5) {
        regex += Letters(1 + random_.Below(4));
      } else if (choice < 7) {
        regex += std::array{"[", "[", "[^"}[random_.Below(3)] + Letters(2) + ']';
      } else if (choice < 8) {
        regex += std::array{
            ".", ".*", "\\b", "\\w", "^", "$", "()", "\\pL", "\\x{212A}", "\\C"}[random_.Below(10)];
      } else {
        regex += std::array{"(", "(", "(?i:", "(?-i:"}[random_.Below(4)];
        regex += Regex(depth - 1);
        if (choice < 10) regex += '|' + (random_.Below(8) == 0 ? "" : Regex(depth - 1));
        regex += std::array{")", ")", ")?", ")*", ")+", "){2}", "){0,2}"}[random_.Below(7)];
      }
    }
    return regex;
  }
};

TEST_F(TrigramTest, NoMatchOfARegularExpressionIsMissed) {
  std::vector<std::string> texts(300);
  for (std::string& text : texts) text = Letters(random_.Below(150));
  Store(texts);
  int narrowed = 0;
  for (int round = 0; round < 2500; ++round) {
    const std::string pattern = std::string(round % 2 == 0 ? "(?i)" : "") + Regex(2);
    const auto found = Candidates(Literals::OfRegex(pattern));
    if (!found) continue;
    const RE2 regex(pattern);
    for (uint64_t id = 0; id < texts.size(); ++id) {
      ASSERT_TRUE(std::ranges::binary_search(*found, id) || !RE2::PartialMatch(texts[id], regex))
          << pattern << " in " << texts[id];
    }
    narrowed += !found->empty() && found->size() < texts.size() / 2 ? 1 : 0;
  }
  EXPECT_GT(narrowed, 300);
}

TEST_F(TrigramTest, NoLiteralIsMissedWhereStretchesMeet) {
  std::vector<std::string> texts;
  const std::vector<std::string> literals = {"xyz", Utf8(0x1F600, 31) + "é",
                                             "\u212A\u212A" + Letters(200)};
  for (size_t before = trigram::kStretchBytes - 150; before < trigram::kStretchBytes + 150;
       ++before) {
    for (const std::string& literal : literals) {
      texts.push_back(std::string(before, '.') + literal + std::string(before % 2 * 300, '.'));
    }
  }
  Store(texts);
  for (const std::string& literal : literals) {
    EXPECT_THAT(Candidates(Literals::OfText(literal)), testing::Optional(testing::SizeIs(300)));
  }
}

TEST_F(TrigramTest, ItNarrowsByWhatAMatchNeedsAndOtherwiseCannotTell) {
  using Ids = std::vector<uint64_t>;
  Store({"read_lock(x)", "WRITE_LOCK", "read" + std::string(5000, ' ') + "d_lock ad_", "語学者"});
  EXPECT_EQ(Candidates(Literals::OfText("read_lock")), Ids({0}));
  EXPECT_EQ(Candidates(Literals::OfText("語学者")), Ids({3}));
  EXPECT_EQ(Candidates(Literals::OfRegex("(read|write)_lock")), Ids({0, 1}));
  EXPECT_EQ(Candidates(Literals::OfRegex("write.*lock|nothing")), Ids({1}));
  EXPECT_EQ(Candidates(Literals::OfRegex("write.*read")), Ids());
  for (const char* pattern : {"ab", "語学", "lock|x", "(lock)?", "[a-z]+", "(", ""}) {
    EXPECT_EQ(Candidates(Literals::OfRegex(pattern)), std::nullopt) << pattern;
  }
}

TEST(Trigrams, EveryLetterHasTheCodeOfRe2sLowerCaseOfIt) {
  std::vector<trigram::Code> own;
  std::vector<trigram::Code> lowered;
  for (UChar32 point = 1; point < 0x20000; ++point) {
    if (u_hasBinaryProperty(point, UCHAR_CHANGES_WHEN_CASEMAPPED) == 0) continue;
    const std::string text = Utf8(point, 3);
    trigram::ListCodes(text, {}, own);
    for (const Literals& literals : {Literals::OfRegex(text), Literals::OfRegex("(?i)" + text)}) {
      for (const std::string& literal : literals.all()) {
        trigram::ListCodes(literal, {}, lowered);
        ASSERT_EQ(own, lowered) << text;
      }
    }
  }
}

TEST_F(TrigramTest, TheMostSimilarAreThoseOfComparingWithAll) {
  const auto word = [&](uint64_t length) {
    std::string text(length, ' ');
    for (char& letter : text) letter = static_cast<char>('a' + random_.Below(4));
    return text;
  };
  const auto trigrams = [](const std::string& text) {
    const std::string padded = "  " + text + " ";
    std::set<std::string> all;
    for (size_t at = 0; at + 3 <= padded.size(); ++at) all.insert(padded.substr(at, 3));
    return all;
  };
  std::vector<std::string> texts(200);
  for (std::string& text : texts) text = word(random_.Below(50) == 0 ? 9000 : random_.Below(12));
  Store(texts);
  const Snapshot snapshot = database_->GetSnapshot();
  for (int round = 0; round < 20; ++round) {
    const std::string sought = word(round == 0 ? 300 : 1 + random_.Below(10));
    std::vector<Hit> expected;
    for (uint64_t id = 0; id < texts.size(); id += 2) {
      std::set<std::string> either = trigrams(sought);
      std::set<std::string> both = trigrams(texts[id]);
      either.merge(both);
      const double score = static_cast<double>(both.size()) / static_cast<double>(either.size());
      if (score >= 0.1) expected.push_back({id, score});
    }
    std::ranges::sort(expected, IsBetter);
    expected.resize(std::min<size_t>(expected.size(), 5));
    const std::vector<Hit> found = trigram::FindSimilar(
        snapshot.state(), snapshot.schema()->indexes[0],
        {sought, 5, 0.1, [](uint64_t id) { return id % 2 == 0; }}, [](uint64_t) {});
    EXPECT_TRUE(std::ranges::equal(found, expected, [](const Hit& one, const Hit& other) {
      return one.id == other.id && one.score == other.score;
    })) << sought;
  }
}

}  // namespace
}  // namespace nexus::test
