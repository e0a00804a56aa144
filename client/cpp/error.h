#pragma once

#include "proto/error.h"

namespace nexus::client {

// Any failure of a call.
using Error = proto::Error;

}  // namespace nexus::client
