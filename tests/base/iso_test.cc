#include <gtest/gtest.h>

#include <absl/time/civil_time.h>
#include <random>

#include "base/time/calendar.h"
#include "base/time/iso_format.h"
#include "base/time/iso_parse.h"
#include "base/time/iso_reader.h"

namespace nexus {
namespace {

constexpr int64_t kBillion = 1'000'000'000;

TEST(TemporalText, EveryIsoFormOfADayIsThatDay) {
  for (const char* text : {"2015-07-21", "20150721", "2015-W30-2", "2015W302", "2015-202"}) {
    EXPECT_EQ(ParseDate(text).value().days, 16'637) << text;
  }
  EXPECT_EQ(ParseDate("21/07/2015", "%d/%m/%Y").value().days, 16'637);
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
  const DateTime summer = ParseDateTime("2024-07-01T02:00[Europe/Paris]").value();
  EXPECT_EQ(summer.seconds, 1'719'792'000);
  EXPECT_EQ(FormatIso(summer), "2024-07-01T02:00:00+02:00[Europe/Paris]");
  EXPECT_EQ(ParseDateTime("2024-01-01T02:00[Europe/Paris]").value().offset_seconds, 3600);
  EXPECT_FALSE(ParseDateTime("2024-01-01T02:00[Europe/Atlantis]"));
}

TEST(TemporalText, InstantsAndDurationsReadBackEqual) {
  std::mt19937_64 random(2);
  const auto within = [&random](int64_t bound) {
    return std::uniform_int_distribution<int64_t>(-bound, bound)(random) >> (random() % 50);
  };
  for (int i = 0; i < 5000; ++i) {
    DateTime instant;
    instant.seconds = within(31'000'000 * kBillion);
    instant.nanos = static_cast<int32_t>(random() % kBillion);
    instant.offset_seconds = static_cast<int32_t>(random() % 129'601) - 64'800;
    ASSERT_EQ(ParseDateTime(FormatIso(instant)).value(), instant) << FormatIso(instant);

    Duration duration;
    duration.months = within(INT64_MAX);
    duration.days = within(INT64_MAX);
    duration.seconds = within(INT64_MAX);
    duration.nanos = instant.nanos;
    ASSERT_EQ(ParseDuration(FormatIso(duration)).value(), duration) << FormatIso(duration);
  }
}

TEST(DurationText, FractionsCarryAsInCypher) {
  EXPECT_EQ(FormatIso(ParseDuration("P0.75M").value()), "P22DT19H51M49.5S");
  EXPECT_EQ(FormatIso(ParseDuration("P2.5W").value()), "P17DT12H");
  EXPECT_EQ(FormatIso(ParseDuration("P2012-02-02T14:37:21.545").value()),
            "P2012Y2M2DT14H37M21.545S");
  for (const char* text : {"P", "PT", "P1S", "1D", "P1D2Y"})
    EXPECT_FALSE(ParseDuration(text)) << text;
}

TEST(Calendar, MonthsBeginWhereAbseilSays) {
  for (const int64_t century : {-999'999'600, -400, 1600, 999'999'200}) {
    for (int64_t year = century; year <= century + 400; ++year) {
      for (int month = 1; month <= 13; ++month) {
        ASSERT_EQ(calendar::FirstOf(year, month),
                  absl::CivilDay(year, month, 1) - absl::CivilDay(1970, 1, 1));
      }
    }
  }
}

TEST(IsoReader, EachDialectRefusesTheOthersOwnForms) {
  const auto reads = [](std::string_view text, IsoDialect dialect) {
    return IsoReader(text, dialect).ReadInstant({true, true, true}).has_value();
  };
  for (const char* text : {"2015-Q3-21", "2015-07-21T9:5", "2015-w3", "+1-07-21"}) {
    EXPECT_TRUE(reads(text, IsoDialect::kCypher)) << text;
    EXPECT_FALSE(reads(text, IsoDialect::kData)) << text;
  }
  for (const char* text : {"2015-07-21 09:05", "2015-07-21Z", "2015-07-21T09:05+1:00"}) {
    EXPECT_FALSE(reads(text, IsoDialect::kCypher)) << text;
    EXPECT_TRUE(reads(text, IsoDialect::kData)) << text;
  }
}

TEST(IsoReader, OnlyTheFirstFaultIsReported) {
  IsoReader out_of_range("2015-02-29T25:00", IsoDialect::kCypher);
  EXPECT_FALSE(out_of_range.ReadInstant({.date = true, .time = true}));
  EXPECT_EQ(out_of_range.out_of_range().value().field, "day");
  EXPECT_EQ(out_of_range.out_of_range().value().high, 28);

  IsoReader malformed("2015-x", IsoDialect::kCypher);
  EXPECT_FALSE(malformed.ReadInstant({.date = true}));
  EXPECT_FALSE(malformed.out_of_range());
}

}  // namespace
}  // namespace nexus
