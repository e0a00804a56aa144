#pragma once

#include <optional>
#include <stdexcept>
#include <string>

#include "nexus/v1/error.pb.h"

namespace nexus::proto {

// A failure as the API knows it. The code is stable; the message is for people.
class Error : public std::runtime_error {
 public:
  Error(v1::ErrorCode code, const std::string& message)
      : std::runtime_error(message), code_(code) {}
  explicit Error(const v1::Error& error)
      : std::runtime_error(error.message()), code_(error.code()), reason_(error.reason()) {
    if (error.has_position()) position_ = error.position();
  }

  v1::ErrorCode code() const { return code_; }
  // A finer cause, stable too, such as "UndefinedVariable". Often empty.
  const std::string& reason() const { return reason_; }
  // Where the fault lies in a query's text.
  const std::optional<v1::TextPosition>& position() const { return position_; }

 private:
  v1::ErrorCode code_;
  std::string reason_;
  std::optional<v1::TextPosition> position_;
};

}  // namespace nexus::proto
