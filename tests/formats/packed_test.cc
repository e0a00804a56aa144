// On plain values. tests/client/cpp/packed_test.cc has the layout and the edits, by the client's
// names.
#include <gtest/gtest.h>

#include "base/value/value.h"
#include "formats/packed/builder.h"
#include "formats/packed/view.h"

namespace nexus::packed {
namespace {

TEST(PackedValues, EachReadsBackEqual) {
  const Map map = {{"a", int64_t{-1}}, {"b", List{true, Null{}}}};
  Builder builder;
  for (const Value& value : List{Null{}, false, int64_t{-2}, uint64_t{2}, 0.5, std::string("é"),
                                 Blob{"\xff"}, List{}, map}) {
    EXPECT_TRUE(View(builder.Add("field", value).Finish())["field"].Decode() == value)
        << value.index();
  }
  EXPECT_THROW(builder.Add("field", Value(List{Date{}})), Fault);
}

TEST(PackedValues, ALongListAsksForMemoryAndARefusalIsNoFaultOfTheRecord) {
  Builder builder;
  const View view(builder.Add("list", Value(List(10'000))).Finish());
  try {
    view["list"].Decode([](uint64_t) { throw Error(ErrorCode::kOverloaded, "No room."); });
    ADD_FAILURE() << "it did not ask";
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), ErrorCode::kOverloaded);
  }
}

}  // namespace
}  // namespace nexus::packed
