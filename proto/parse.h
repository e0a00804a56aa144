// Parses messages whose values nest deeper than Protobuf's default limit of 100 messages allows.
//
// Generated stubs and services parse with that default. So receive a grpc::ByteBuffer (through a
// generic stub or a raw method) and parse it here.
#pragma once

#include <google/protobuf/message.h>
#include <grpcpp/support/byte_buffer.h>

#include <functional>
#include <optional>

#include "nexus/v1/error.pb.h"

namespace nexus::proto {

// The most that the setting max_nesting_depth can allow.
inline constexpr int kMaxValueDepth = 1024;

// A level of a map is three messages (Value, ValueMap, entry); the rest is for what holds the
// value.
inline constexpr int kMaxMessageDepth = 3 * kMaxValueDepth + 32;

// Fills `message`, which must be empty, and clears `buffer`. Returns why it could not:
// LIMIT_EXCEEDED past kMaxMessageDepth, INVALID_ARGUMENT for anything else.
[[nodiscard]] std::optional<v1::Error> Parse(grpc::ByteBuffer& buffer,
                                             google::protobuf::Message& message);

// For a large message, which may take forty times its size once parsed. It calls `check` after each
// piece of the buffer, and throws what that throws.
[[nodiscard]] std::optional<v1::Error> Parse(grpc::ByteBuffer& buffer,
                                             google::protobuf::Message& message,
                                             const std::function<void()>& check);

}  // namespace nexus::proto
