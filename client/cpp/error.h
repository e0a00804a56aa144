#pragma once

#include <stdexcept>
#include <string>

#include "nexus/v1/error.pb.h"

namespace nexus::client {

// Any failure of a call. The code is stable; the message is for people.
class Error : public std::runtime_error {
 public:
  Error(v1::ErrorCode code, const std::string& message)
      : std::runtime_error(message), code_(code) {}

  v1::ErrorCode code() const { return code_; }

 private:
  v1::ErrorCode code_;
};

}  // namespace nexus::client
