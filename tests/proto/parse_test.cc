#include "proto/parse.h"

#include <gmock/gmock.h>
#include <grpcpp/completion_queue.h>
#include <gtest/gtest.h>

#include <string>

#include "nexus/v1/value.pb.h"

namespace nexus::proto {
namespace {

using testing::HasSubstr;

std::optional<v1::Error> ParseValue(const std::string& bytes, v1::Value& value) {
  const grpc::Slice slice(bytes);
  grpc::ByteBuffer buffer(&slice, 1);
  return Parse(buffer, value);
}

std::string NestedMaps(int depth) {
  v1::Value root;
  v1::Value* value = &root;
  for (int i = 0; i < depth; ++i) value = &(*value->mutable_map_value()->mutable_entries())["k"];
  value->set_int_value(7);
  return root.SerializeAsString();
}

class ParseTest : public testing::Test {
  // Buffers need the library to be started, which any object of it does.
  grpc::CompletionQueue library_;
};

TEST_F(ParseTest, TheDeepestAllowedValueIsRead) {
  v1::Value value;
  ASSERT_FALSE(ParseValue(NestedMaps(kMaxValueDepth), value));
  EXPECT_EQ(value.SerializeAsString(), NestedMaps(kMaxValueDepth));
}

TEST_F(ParseTest, ADeeperValueIsRefusedByTheLimitsName) {
  v1::Value value;
  const auto failure = ParseValue(NestedMaps(kMaxValueDepth + 20), value);
  ASSERT_TRUE(failure);
  EXPECT_EQ(failure->code(), v1::ERROR_CODE_LIMIT_EXCEEDED);
  EXPECT_THAT(failure->message(), HasSubstr("max_nesting_depth"));
}

TEST_F(ParseTest, BadTextNamesItsField) {
  v1::Value value;
  const auto failure = ParseValue("\x32\x01\xff", value);
  ASSERT_TRUE(failure);
  EXPECT_THAT(failure->message(), HasSubstr("nexus.v1.Value.string_value is not valid UTF-8"));
}

TEST_F(ParseTest, EveryTruncationIsMalformed) {
  const std::string whole = NestedMaps(3);
  for (size_t size = 1; size < whole.size(); ++size) {
    v1::Value value;
    const auto failure = ParseValue(whole.substr(0, size), value);
    ASSERT_TRUE(failure) << size;
    EXPECT_EQ(failure->code(), v1::ERROR_CODE_INVALID_ARGUMENT);
  }
}

}  // namespace
}  // namespace nexus::proto
