#include "proto/error_table.h"

#include <gtest/gtest.h>

#include <string>

namespace nexus::proto {
namespace {

TEST(ErrorTable, EveryCodeIsNamedAsInTheProtoAndFailsTheCommand) {
  for (int number = 1; number <= v1::ErrorCode_MAX; ++number) {
    const auto code = static_cast<v1::ErrorCode>(number);
    const ErrorMapping& mapping = MappingOf(code);
    EXPECT_EQ("ERROR_CODE_" + std::string(mapping.name), v1::ErrorCode_Name(code));
    EXPECT_EQ(MappingOfName(mapping.name).code, code);
    EXPECT_NE(mapping.grpc_status, grpc::OK);
    EXPECT_NE(mapping.exit_code, 0);
  }
}

TEST(ErrorTable, AnUnknownNameIsInternal) {
  EXPECT_EQ(MappingOfName("FROM_A_LATER_VERSION").code, v1::ERROR_CODE_INTERNAL);
}

}  // namespace
}  // namespace nexus::proto
