#pragma once

#include "base/error.h"
#include "nexus/v1/error.pb.h"

namespace nexus::proto {

constexpr v1::ErrorCode EncodeErrorCode(ErrorCode code) { return static_cast<v1::ErrorCode>(code); }

// The message becomes valid UTF-8, and short enough to travel in a call's metadata.
v1::Error EncodeError(const nexus::Error& error);

void EncodePosition(const TextPosition& position, v1::TextPosition& out);

nexus::Error DecodeError(const v1::Error& error);

}  // namespace nexus::proto
