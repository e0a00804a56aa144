// Reads the bodies of requests. Each function throws kInvalidArgument.
#pragma once

#include <optional>
#include <string_view>

#include "formats/json/writer.h"
#include "nexus/v1/access_service.pb.h"
#include "nexus/v1/query.pb.h"

namespace nexus::http {

struct QueryBody {
  v1::QueryRequest query;
  JsonStyle style = JsonStyle::kPlain;
  bool read_only = false;
  std::optional<uint64_t> max_rows;
};

QueryBody ReadQueryBody(std::string_view json);
v1::LoginRequest ReadLoginBody(std::string_view json);

}  // namespace nexus::http
