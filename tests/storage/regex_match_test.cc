#include "storage/index/trigram/regex_match.h"

#include <gtest/gtest.h>

#include <random>

namespace nexus::test {
namespace {

// It has more states than the DFA can keep.
RE2::Options LittleMemory() {
  RE2::Options options(RE2::Quiet);
  options.set_max_mem(64 << 10);
  return options;
}

std::string RandomLetters(size_t size, std::mt19937& random) {
  std::string text(size, 'a');
  for (char& letter : text) letter = "ab"[random() % 2];
  return text;
}

TEST(RegexMatchTest, AMatchThatOutgrowsTheDfaStillHasTheRightAnswer) {
  std::mt19937 random(1);
  const RE2 whole("[ab]*a[ab]{30}", LittleMemory());
  const RE2 part("a[ab]{30}c", LittleMemory());
  for (int round = 0; round < 8; ++round) {
    const std::string text = RandomLetters(40'000, random);
    const bool expected = text[text.size() - 31] == 'a';
    int ticks = 0;
    const auto tick = [&](uint64_t) { ++ticks; };
    EXPECT_EQ(trigram::MatchRegex(whole, text, RE2::ANCHOR_BOTH, {}, tick), expected);
    EXPECT_EQ(trigram::MatchRegex(part, text + "cab", RE2::UNANCHORED, {}, tick), expected);
    EXPECT_GT(ticks, 20);
  }
}

TEST(RegexMatchTest, APatternThatWasStoppedCanBeUsedAgain) {
  std::mt19937 random(2);
  const RE2 regex("[ab]*a[ab]{30}", LittleMemory());
  const std::string text = RandomLetters(40'000, random) + "a" + std::string(30, 'b');
  for (int allowed = 0; allowed < 5; ++allowed) {
    int ticks = 0;
    const auto stop = [&](uint64_t) {
      if (ticks++ == allowed) throw std::runtime_error("stopped");
    };
    EXPECT_THROW(trigram::MatchRegex(regex, text, RE2::ANCHOR_BOTH, {}, stop), std::runtime_error);
  }
  EXPECT_TRUE(trigram::MatchRegex(regex, text, RE2::ANCHOR_BOTH, {}, [](uint64_t) {}));
}

}  // namespace
}  // namespace nexus::test
