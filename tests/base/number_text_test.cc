#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <random>

#include "base/text/number_text.h"
#include "base/text/plain_digits.h"

namespace nexus {
namespace {

TEST(NumberText, OnlyOneSpellingOfAnIntegerIsCanonical) {
  EXPECT_EQ(ParseCanonicalInteger("0"), 0);
  EXPECT_EQ(ParseCanonicalInteger("-12"), -12);
  EXPECT_EQ(ParseCanonicalInteger("123456789012345678"), 123456789012345678);
  EXPECT_EQ(ParseCanonicalInteger("9223372036854775807"), INT64_MAX);
  EXPECT_EQ(ParseCanonicalInteger("-9223372036854775808"), INT64_MIN);
  for (const char* text :
       {"", "-", "007", "+7", "-0", "1.0", "1 ", "1/", "1:", "9223372036854775808"}) {
    EXPECT_EQ(ParseCanonicalInteger(text), std::nullopt) << text;
  }
}

TEST(NumberText, PlainDigitsAgreeWithTheStandardLibrary) {
  std::mt19937_64 random(3);
  for (int i = 0; i < 200'000; ++i) {
    std::string text(random() % 19, '0');
    for (char& c : text) c = static_cast<char>(random() % 16 == 0 ? random() : '0' + random() % 10);
    const bool is_short = text.size() <= 16 && !text.starts_with('-');
    ASSERT_EQ(ParsePlainDigits(text),
              is_short ? ParseCanonicalInteger(text).value_or(kNotPlainDigits) : kNotPlainDigits)
        << text;
  }
}

TEST(NumberText, FloatsReadBackToTheSameBits) {
  EXPECT_EQ(FormatFloat(1.0), "1.0");
  EXPECT_EQ(FormatFloat(-0.0), "-0.0");
  std::mt19937_64 random(1);
  for (int i = 0; i < 20'000; ++i) {
    const uint64_t bits = random();
    if (const auto wide = std::bit_cast<double>(bits); !std::isnan(wide)) {
      ASSERT_EQ(ParseNumber<double>(FormatFloat(wide)), wide);
    }
    if (const auto narrow = std::bit_cast<float>(static_cast<uint32_t>(bits));
        !std::isnan(narrow)) {
      ASSERT_EQ(static_cast<float>(ParseNumber<double>(FormatFloat(narrow)).value()), narrow);
    }
  }
}

}  // namespace
}  // namespace nexus
