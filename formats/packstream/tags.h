// The constants of Bolt, the protocol of Neo4j's drivers.
#pragma once

#include <cstdint>
#include <string_view>

namespace nexus::bolt {

// A client opens with it and four offers of versions, each 0, range, minor, major. The server
// answers 0, 0, minor, major, or four zeros.
inline constexpr std::string_view kMagic = "\x60\x60\xB0\x17";
inline constexpr size_t kOfferBytes = 4;
inline constexpr size_t kHandshakeBytes = kMagic.size() + 4 * kOfferBytes;

// Of a message.
enum class Verb : uint8_t {
  kHello = 0x01,
  kGoodbye = 0x02,
  kReset = 0x0F,
  kRun = 0x10,
  kBegin = 0x11,
  kCommit = 0x12,
  kRollback = 0x13,
  kDiscard = 0x2F,
  kPull = 0x3F,
  kTelemetry = 0x54,
  kRoute = 0x66,
  kLogon = 0x6A,
  kLogoff = 0x6B,
  kSuccess = 0x70,
  kRecord = 0x71,
  kIgnored = 0x7E,
  kFailure = 0x7F,
};

// Of a value that is a structure.
enum class Shape : uint8_t {
  kNode = 'N',
  kRelationship = 'R',
  kUnboundRelationship = 'r',
  kPath = 'P',
  kDate = 'D',
  kTime = 'T',
  kLocalTime = 't',
  kDateTime = 'I',
  kDateTimeInZone = 'i',
  // Before version 5, these two count seconds on the local clock.
  kLegacyDateTime = 'F',
  kLegacyDateTimeInZone = 'f',
  kLocalDateTime = 'd',
  kDuration = 'E',
  kPoint2D = 'X',
  kPoint3D = 'Y',
};

}  // namespace nexus::bolt
