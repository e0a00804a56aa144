// Programs written against release 1 include these paths.
#include <gtest/gtest.h>

#include "client/cpp/client.h"
#include "client/cpp/error.h"
#include "proto/bolt/chunks.h"
#include "proto/bolt/packstream.h"
#include "proto/bolt/tags.h"
#include "proto/error.h"
#include "proto/error_table.h"
#include "proto/grpc_runtime.h"
#include "proto/packed/builder.h"
#include "proto/packed/cbor.h"
#include "proto/packed/editor.h"
#include "proto/packed/input.h"
#include "proto/packed/layout.h"
#include "proto/packed/names.h"
#include "proto/packed/view.h"
#include "proto/parse.h"
#include "proto/status_details.h"
#include "proto/verify_report.h"

// Nothing in nexus itself may hide or clash with the names of these namespaces.
namespace with_client {
using namespace nexus;
using namespace nexus::client;
static_assert(std::same_as<Error, nexus::client::Error>);
}  // namespace with_client

namespace with_api {
using namespace nexus;
using namespace nexus::v1;
static_assert(std::same_as<Value, nexus::v1::Value> &&
              std::same_as<ErrorCode, nexus::v1::ErrorCode>);
}  // namespace with_api

namespace nexus {
namespace {

TEST(Release1Headers, APackedFaultAndAFailedCallAreCaughtApart) {
  static_assert(!std::derived_from<packed::Error, client::Error>);
  static_assert(!std::derived_from<client::Error, packed::Error>);
  EXPECT_THROW(packed::View("short"), packed::Error);
}

TEST(Release1Headers, AnErrorGivesTheTypesOfTheApi) {
  v1::Error message;
  message.set_code(v1::ERROR_CODE_SYNTAX_ERROR);
  message.set_message("No {}.");
  message.set_reason("UnexpectedSyntax");
  message.mutable_position()->set_line(3);
  const client::Error error(message);
  const std::string& reason = error.reason();
  const v1::TextPosition& position = error.position().value();
  EXPECT_EQ(error.code(), v1::ERROR_CODE_SYNTAX_ERROR);
  EXPECT_STREQ(error.what(), "No {}.");
  EXPECT_EQ(reason, "UnexpectedSyntax");
  EXPECT_EQ(position.line(), 3U);
}

}  // namespace
}  // namespace nexus
