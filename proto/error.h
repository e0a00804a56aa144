#pragma once

#include <optional>
#include <string>

#include "base/error_type.h"
#include "nexus/v1/error.pb.h"

namespace nexus::proto {

// A nexus::Error in the API's types. The code is stable; the message is for people.
class Error : public core::Error {
 public:
  Error(v1::ErrorCode code, const std::string& message)
      : core::Error(static_cast<core::ErrorCode>(code), "{}", message) {}
  explicit Error(const v1::Error& error);

  v1::ErrorCode code() const { return static_cast<v1::ErrorCode>(core::Error::code()); }
  // Where the fault lies in a query's text.
  const std::optional<v1::TextPosition>& position() const { return encoded_position_; }

 private:
  // The base's position again, as programs may keep a reference to it.
  std::optional<v1::TextPosition> encoded_position_;
};

}  // namespace nexus::proto
