#pragma once

#include <fmt/format.h>

#include <utility>

#include "base/error.h"

namespace nexus {

// Something that the user typed or saved is wrong. Code that knows where it came from catches this
// and adds the place, so a message that is meant for that starts in lower case.
class BadInput : public Error {
 public:
  template <typename... Args>
  explicit BadInput(fmt::format_string<Args...> format, Args&&... args)
      : Error(ErrorCode::kInvalidArgument, format, std::forward<Args>(args)...) {}
};

}  // namespace nexus
