// The errors that many functions share.
#pragma once

#include "base/error.h"

namespace nexus::cypher {

template <typename... Args>
Error InvalidArgument(fmt::format_string<Args...> format, Args&&... args) {
  return Error(ErrorCode::kInvalidArgument, format, std::forward<Args>(args)...)
      .Because("InvalidArgumentValue");
}

template <typename... Args>
Error OutOfRange(fmt::format_string<Args...> format, Args&&... args) {
  return Error(ErrorCode::kInvalidArgument, format, std::forward<Args>(args)...)
      .Because("NumberOutOfRange");
}

template <typename... Args>
Error WrongType(fmt::format_string<Args...> format, Args&&... args) {
  return Error(ErrorCode::kTypeError, format, std::forward<Args>(args)...)
      .Because("InvalidArgumentType");
}

inline Error IntegerOverflow(std::string_view operation) {
  return Error(ErrorCode::kArithmeticError,
               "The result of {} does not fit an INTEGER. Use toFloat() for an approximate one.",
               operation)
      .Because("IntegerOverflow");
}

}  // namespace nexus::cypher
