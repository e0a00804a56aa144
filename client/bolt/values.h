#pragma once

#include "formats/packstream/packstream.h"
#include "nexus/v1/value.pb.h"

namespace nexus::client::bolt {

// Any value of Bolt 5 that can be a property. Throws Violation for others.
v1::Value ReadValue(nexus::bolt::Reader& in);

}  // namespace nexus::client::bolt
