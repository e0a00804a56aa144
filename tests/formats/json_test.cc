#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <random>

#include "base/bad_input.h"
#include "base/text/number_text.h"
#include "base/text/plain_digits.h"
#include "base/time/iso_parse.h"
#include "formats/csv/point_text.h"
#include "formats/json/reader.h"
#include "proto/notation/duration_text.h"

namespace nexus {
namespace {

constexpr int64_t kBillion = 1'000'000'000;

std::string Rewritten(std::string_view json, JsonStyle style) {
  std::string out;
  AppendJson(JsonParser().Parse(json).ToValue(), style, out);
  return out;
}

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

TEST(TemporalText, EveryIsoFormOfADayIsThatDay) {
  for (const char* text : {"2015-07-21", "20150721", "2015-W30-2", "2015W302", "2015-202"}) {
    EXPECT_EQ(ParseDate(text).value().days(), 16'637) << text;
  }
  EXPECT_EQ(ParseDate("21/07/2015", "%d/%m/%Y").value().days(), 16'637);
}

TEST(TemporalText, ADayThatDoesNotExistIsRefused) {
  for (const char* text :
       {"2015-02-29", "2015-13-01", "2015-00-10", "2014-W53-1", "2015-366", "1/2/2015"}) {
    EXPECT_FALSE(ParseDate(text)) << text;
  }
  EXPECT_FALSE(ParseDate("31/02/1990", "%d/%m/%Y"));
  EXPECT_FALSE(ParseDate("1/2/24", "%d/%m/%Y"));
  EXPECT_FALSE(ParseLocalTime("24:00"));
  EXPECT_FALSE(ParseTime("12:00+19:00"));
}

TEST(TemporalText, AZoneGivesTheOffsetOfThatDay) {
  const v1::DateTime summer = ParseDateTime("2024-07-01T02:00[Europe/Paris]").value();
  EXPECT_EQ(summer.seconds(), 1'719'792'000);
  EXPECT_EQ(Format(summer), "2024-07-01T02:00:00+02:00[Europe/Paris]");
  EXPECT_EQ(ParseDateTime("2024-01-01T02:00[Europe/Paris]").value().offset_seconds(), 3600);
  EXPECT_FALSE(ParseDateTime("2024-01-01T02:00[Europe/Atlantis]"));
}

TEST(TemporalText, InstantsAndDurationsReadBackEqual) {
  std::mt19937_64 random(2);
  const auto within = [&random](int64_t bound) {
    return std::uniform_int_distribution<int64_t>(-bound, bound)(random) >> (random() % 50);
  };
  for (int i = 0; i < 5000; ++i) {
    v1::DateTime instant;
    instant.set_seconds(within(31'000'000 * kBillion));
    instant.set_nanos(static_cast<int32_t>(random() % kBillion));
    instant.set_offset_seconds(static_cast<int32_t>(random() % 129'601) - 64'800);
    ASSERT_EQ(ParseDateTime(Format(instant)).value().SerializeAsString(),
              instant.SerializeAsString())
        << Format(instant);

    v1::Duration duration;
    duration.set_months(within(INT64_MAX));
    duration.set_days(within(INT64_MAX));
    duration.set_seconds(within(INT64_MAX));
    duration.set_nanos(instant.nanos());
    ASSERT_EQ(ParseDuration(Format(duration)).value().SerializeAsString(),
              duration.SerializeAsString())
        << Format(duration);
  }
}

TEST(DurationText, FractionsCarryAsInCypher) {
  EXPECT_EQ(Format(ParseDuration("P0.75M").value()), "P22DT19H51M49.5S");
  EXPECT_EQ(Format(ParseDuration("P2.5W").value()), "P17DT12H");
  EXPECT_EQ(Format(ParseDuration("P2012-02-02T14:37:21.545").value()), "P2012Y2M2DT14H37M21.545S");
  for (const char* text : {"P", "PT", "P1S", "1D", "P1D2Y"})
    EXPECT_FALSE(ParseDuration(text)) << text;
}

TEST(PointText, TheCoordinatesChooseTheSystem) {
  const v1::Point place = ParsePoint("{latitude: 55.6, longitude: 12.9}", std::nullopt).value();
  EXPECT_EQ(place.srid(), 4326U);
  EXPECT_EQ(place.x(), 12.9);
  EXPECT_EQ(ParsePoint("{x: 1, y: 2, z: 3}", std::nullopt).value().srid(), 9157U);
  EXPECT_FALSE(ParsePoint("{x: 1}", std::nullopt));
  EXPECT_FALSE(ParsePoint("{x: 1, y: 2, crs: 'wgs-84-3d'}", std::nullopt));
}

TEST(JsonText, EachStyleShowsWhatJsonLacksInItsOwnWay) {
  constexpr std::string_view kTagged =
      R"({"a b":{"$float":"NaN"},"d":{"$date":"2024-01-31"},"m":{"$map":{"$date":1}}})";
  EXPECT_EQ(Rewritten(kTagged, JsonStyle::kTagged), kTagged);
  EXPECT_EQ(Rewritten(kTagged, JsonStyle::kPlain),
            R"({"a b":"NaN","d":"2024-01-31","m":{"$date":1}})");
  EXPECT_EQ(Rewritten(kTagged, JsonStyle::kReadable),
            R"({"a b": NaN, d: date("2024-01-31"), m: {"$date": 1}})");
}

TEST(JsonText, ControlCharactersAreEscaped) {
  constexpr std::string_view kText = R"("\u0000\u001b\n\"\\\u007f\u009b\u202eé")";
  EXPECT_EQ(Rewritten(kText, JsonStyle::kPlain), kText);
}

TEST(JsonText, WhatWouldLoseSomethingIsRefused) {
  for (const char* json :
       {R"({"a":1,"a":2})", R"({"a":{"b":1,"b":2}})", R"({"a":18446744073709551616})",
        R"({"a":{"$date":"soon"}})", R"({"a":{"$vector":[1e39]}})", R"({"a":{"$uint":-1}})",
        R"({"a":"\ud800"})", "[1]", ""}) {
    EXPECT_THROW(ParseProperties(json), BadInput) << json;
  }
  EXPECT_THROW(Rewritten(std::string(5000, '[') + std::string(5000, ']'), JsonStyle::kPlain),
               BadInput);
}

}  // namespace
}  // namespace nexus
