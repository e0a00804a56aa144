// Reads the bodies of requests. Each function throws kInvalidArgument.
#pragma once

#include <optional>
#include <string_view>

#include "formats/json/writer.h"

namespace nexus::http {

struct QueryBody {
  std::string text;
  std::string database;
  Map parameters;
  JsonStyle style = JsonStyle::kPlain;
  bool read_only = false;
  std::optional<uint64_t> max_rows;
};

struct LoginBody {
  std::string user;
  std::string password;
};

QueryBody ReadQueryBody(std::string_view json);
LoginBody ReadLoginBody(std::string_view json);

}  // namespace nexus::http
