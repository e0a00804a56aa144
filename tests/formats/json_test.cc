#include <gtest/gtest.h>

#include "base/bad_input.h"
#include "formats/json/reader.h"
#include "formats/json/writer.h"

namespace nexus {
namespace {

std::string Rewritten(std::string_view json, JsonStyle style) {
  std::string out;
  AppendJson(JsonParser().Parse(json).ToValue(), style, out);
  return out;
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
