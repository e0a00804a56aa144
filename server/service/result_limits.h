#pragma once

#include <chrono>

#include "base/error.h"
#include "config/settings.h"

namespace nexus::service {

// About the size of one part of a streamed result.
inline constexpr size_t kChunkBytes = size_t{128} << 10;
// A slow query's rows go out after this long, even if they do not fill a part.
inline constexpr std::chrono::milliseconds kLongestWaitForRows{100};

// The most that one result may take of a message, leaving room for what wraps it.
inline uint64_t MaxResultBytes(const config::Settings& settings) {
  return settings.max_message_bytes - 128;
}

inline Error RowTooLarge(uint64_t max_message_bytes) {
  return {ErrorCode::kLimitExceeded,
          "A row of the result is larger than max_message_bytes ({}). Return less in each row.",
          max_message_bytes};
}

// For a result that must fit in one message.
inline Error ResultTooLarge(uint64_t max_message_bytes) {
  return {ErrorCode::kLimitExceeded,
          "The result is larger than max_message_bytes ({}). Return less, or use StreamQuery.",
          max_message_bytes};
}

}  // namespace nexus::service
