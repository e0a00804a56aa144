#include "proto/error.h"

#include "proto/error_codec.h"

namespace nexus::proto {

Error::Error(const v1::Error& error) : nexus::Error(DecodeError(error)) {
  if (error.has_position()) encoded_position_ = error.position();
}

}  // namespace nexus::proto
