#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "formats/stream/byte_source.h"

namespace nexus::formats {

// Streams the body of an https URL, from a server that the system's authorities vouch for. The URL,
// and each that it redirects to, must be at one of `hosts`: in lower case, and with ":PORT" unless
// the port is 443. Others are kPermissionDenied. `check` is called during waits, and may throw.
std::unique_ptr<ByteSource> Download(std::string_view url, std::span<const std::string> hosts,
                                     std::function<void()> check);

}  // namespace nexus::formats
