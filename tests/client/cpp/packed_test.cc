#include <absl/strings/escaping.h>
#include <absl/strings/str_replace.h>
#include <gmock/gmock.h>
#include <google/protobuf/text_format.h>
#include <google/protobuf/util/message_differencer.h>
#include <gtest/gtest.h>

#include <map>
#include <random>

#include "proto/packed/builder.h"
#include "proto/packed/cbor.h"
#include "proto/packed/editor.h"
#include "proto/packed/names.h"

namespace nexus::packed {
namespace {

// These two have one XXH64.
constexpr std::string_view kTwin = "collides_with_it";
constexpr std::string_view kOtherTwin = "ffhfkidwqtrfEeIq";

auto FailsWith(const std::string& words) {
  return testing::ThrowsMessage<Error>(testing::HasSubstr(words));
}

std::string FromHex(const std::string& hex) {
  return absl::HexStringToBytes(absl::StrReplaceAll(hex, {{" ", ""}}));
}

v1::Value Parsed(const std::string& text) {
  v1::Value value;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &value)) << text;
  return value;
}

v1::Value Decoded(const std::string& hex) {
  v1::Value value;
  DecodeCbor(FromHex(hex), value);
  return value;
}

MATCHER_P(Is, text, "") {
  return google::protobuf::util::MessageDifferencer::Equals(arg, Parsed(text));
}

// The hashes of "abc" and "a" are xxHash's published ones.
std::string TwoFields() {
  return FromHex(
      "02000000 00000000 00000000 00000000 00000000"
      "990977adf52cbc44 3c000000 02000000 04000000"
      "5b6e8ca9f1c44ed2 3e000000 08000000 02000000"
      "6869 feffffffffffffff");
}

TEST(PackedTest, TheBytesAreThoseOfTheLayout) {
  EXPECT_EQ(Builder().Add("a", -2).Add("abc", "hi").Finish(), TwoFields());
  EXPECT_EQ(Builder().Finish(), std::string(20, '\0'));
}

TEST(PackedTest, EachTypeReadsBackAndRefusesToBeAnother) {
  const v1::Value list = Parsed("list_value { values { int_value: 1 } }");
  Builder builder;
  builder.Add("n", nullptr).Add("b", true).Add("i", INT64_MIN).Add("u", UINT64_MAX);
  const View view(builder.Add("f", -0.5).Add("s", "é").Add("l", list).Finish());
  EXPECT_EQ(view["n"].type(), Type::kNull);
  EXPECT_TRUE(view["b"].AsBool());
  EXPECT_EQ(view["i"].AsInt(), INT64_MIN);
  EXPECT_EQ(view["u"].AsUnsigned(), UINT64_MAX);
  EXPECT_EQ(view["f"].AsFloat(), -0.5);
  EXPECT_EQ(view["s"].AsString(), "é");
  EXPECT_THAT(view["l"].ToValue(), Is("list_value { values { int_value: 1 } }"));
  EXPECT_FALSE(view.Find("missing"));
  EXPECT_THAT([&] { view["missing"]; }, FailsWith("no field \"missing\""));
  EXPECT_THAT([&] { view["u"].AsInt(); }, FailsWith("an unsigned integer, not a signed"));
}

TEST(PackedTest, EveryCutAndEveryFlawInTheIndexIsRefused) {
  const std::string good = TwoFields();
  for (size_t size = 0; size < good.size(); ++size) {
    EXPECT_THAT([&] { View(good.substr(0, size)); }, FailsWith("malformed")) << size;
  }
  EXPECT_THAT([&] { View(good + '\0'); }, FailsWith("bytes follow"));
  for (size_t at = 0; at < EntryOffset(2); ++at) {
    if (at >= EntryOffset(0) && at % sizeof(IndexEntry) < sizeof(uint64_t)) continue;
    std::string bad = good;
    bad[at] ^= 0x10;
    EXPECT_THAT([&] { View{bad}; }, FailsWith("malformed")) << at;
  }
  std::string twice = good;
  twice.replace(EntryOffset(1), sizeof(uint64_t), good, EntryOffset(0), sizeof(uint64_t));
  EXPECT_THAT([&] { View{twice}; }, FailsWith("greater hash"));
}

TEST(PackedTest, NamesWithOneHashAreRefusedEverywhere) {
  ASSERT_EQ(HashOf(kTwin), HashOf(kOtherTwin));
  Builder builder;
  EXPECT_THAT([&] { builder.Add(kTwin, 1).Add(kOtherTwin, 2).Finish(); }, FailsWith("one hash"));
  EXPECT_THAT([&] { builder.Add("a", 1).Add("a", 2).Finish(); }, FailsWith("comes twice"));
  Editor editor(View(builder.Add(kTwin, 1).Finish()));
  EXPECT_THAT([&] { editor.Add(kOtherTwin, 2); }, FailsWith("its hash"));
  Names names;
  EXPECT_TRUE(names.Add(kTwin));
  EXPECT_FALSE(names.Add(kTwin));
  EXPECT_THAT([&] { names.Add(kOtherTwin); }, FailsWith("one hash"));
}

TEST(PackedTest, ASlotOutlivesASpliceButNotAMove) {
  const std::string bytes = TwoFields();
  Editor editor{View(bytes)};
  const Slot slot = editor.view().SlotOf("a");
  const char* before = editor.view().bytes().data();
  editor.Set(slot, 7);
  EXPECT_EQ(editor.view().bytes().data(), before);
  editor.Set("abc", std::string(1000, 'x'));
  EXPECT_EQ(editor.view()[slot].AsInt(), 7);
  EXPECT_EQ(View(bytes)[slot].AsInt(), -2);
  editor.Remove("abc");
  EXPECT_THAT([&] { editor.view()[slot]; }, FailsWith("stale"));
  EXPECT_THAT([&] { editor.Set(slot, 1); }, FailsWith("stale"));
}

TEST(PackedTest, TheBuilderKeepsItsBuffer) {
  Builder builder;
  const char* first = builder.Add("text", std::string(100, 'x')).Finish().data();
  EXPECT_EQ(builder.Add("other", "short").Finish().data(), first);
}

TEST(PackedTest, RandomEditsGiveTheBytesOfARecordBuiltAfresh) {
  std::mt19937 random(1);
  std::map<std::string, v1::Value> model;
  Editor editor;
  Builder builder;
  for (int step = 0; step < 2000; ++step) {
    const std::string name = "field" + std::to_string(random() % 80);
    v1::Value value;
    if (random() % 2 == 0) value.set_string_value(std::string(random() % 12, 'x'));
    if (random() % 4 == 0) value.set_int_value(step);
    if (random() % 8 == 0) value.mutable_list_value()->add_values()->set_int_value(step);
    if (random() % 4 == 0) {
      EXPECT_EQ(editor.Remove(name), model.erase(name) == 1);
    } else {
      model.contains(name) ? editor.Set(name, value) : editor.Add(name, value);
      model[name] = value;
    }
    for (const auto& [key, item] : model) builder.Add(key, item);
    ASSERT_EQ(editor.view().bytes(), builder.Finish());
  }
  EXPECT_GT(View(editor.view().bytes()).size(), 32U);
}

TEST(PackedTest, AnEditMayTakeItsValueFromTheRecordAndAFailedOneChangesNothing) {
  Editor editor;
  editor.Add("a", std::string(100, 'x'));
  editor.Add("b", editor.view()["a"].AsString());
  EXPECT_EQ(editor.view()["b"].AsString(), std::string(100, 'x'));
  const std::string before(editor.view().bytes());
  EXPECT_THAT([&] { editor.Set("a", Parsed("date_value {}")); }, FailsWith("cannot hold a date"));
  EXPECT_EQ(editor.view().bytes(), before);
}

// The examples are from appendix A of RFC 8949.
TEST(CborTest, ItWritesAndReadsTheStandardsExamples) {
  const std::map<std::string, std::string> examples = {
      {"1903e8", "int_value: 1000"},
      {"3863", "int_value: -100"},
      {"1bffffffffffffffff", "uint_value: 18446744073709551615"},
      {"fb3ff199999999999a", "float_value: 1.1"},
      {"f6", "null_value: 0"},
      {"f5", "bool_value: true"},
      {"4401020304", R"(bytes_value: "\1\2\3\4")"},
      {"80", "list_value {}"},
      {"a2 6161 01 6162 820203",
       R"(map_value { entries { key: "a" value { int_value: 1 } } entries { key: "b" value {
            list_value { values { int_value: 2 } values { int_value: 3 } } } } })"}};
  for (const auto& [hex, text] : examples) {
    std::string bytes;
    AppendCbor(Parsed(text), bytes);
    EXPECT_EQ(bytes, FromHex(hex)) << text;
    EXPECT_THAT(Decoded(hex), Is(text));
  }
  EXPECT_THAT(Decoded("f93e00"), Is("float_value: 1.5"));
  EXPECT_THAT(Decoded("bf 6161 01 6162 9f0203ff ff"), Is(examples.at("a2 6161 01 6162 820203")));
}

TEST(CborTest, WhatAValueCannotHoldIsRefused) {
  std::string deep;
  for (int i = 0; i < 100'000; ++i) deep += "81";
  for (const std::string& hex : std::vector<std::string>{
           "", "8201", "0101", "ff", "f7", "c11a514b67b0", "a10102", "a2616101616102", "1c", "9f",
           "3bffffffffffffffff", "7bffffffffffffffff", "9bffffffffffffffff", "7f6161ff", deep}) {
    EXPECT_THAT([&] { Decoded(hex); }, FailsWith("CBOR")) << hex.substr(0, 20);
  }
}

}  // namespace
}  // namespace nexus::packed
