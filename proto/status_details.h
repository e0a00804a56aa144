// The details of a failed call's status: a google.rpc.Status that holds a google.rpc.ErrorInfo.
#pragma once

#include <string>

#include "nexus/v1/error.pb.h"

namespace nexus::proto {

std::string EncodeStatusDetails(const v1::Error& error);

// Sets the reason and the position of `error`, if the details have them.
void DecodeStatusDetails(const std::string& details, v1::Error& error);

}  // namespace nexus::proto
