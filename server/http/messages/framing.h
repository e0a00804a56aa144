// The parts of HTTP/1.1's wire format that need no socket.
#pragma once

#include <string>
#include <string_view>

#include "server/http/messages/exchange.h"

namespace nexus::http {

// Sets the head's path. A target in absolute form, as in http://host/path, also replaces its host.
// Returns false for one with no host, or with a user's name.
bool ReadTarget(std::string_view target, RequestHead& head);

// How an answer's body is delimited, and what follows it.
struct Framing {
  bool is_whole = true;  // Otherwise its length is not known.
  bool is_http_1_0 = false;
  bool keeps_alive = false;

  bool is_chunked() const { return !is_whole && !is_http_1_0; }
};

// The status line and the header, with the empty line.
std::string HeadOf(const Page& page, const Framing& framing);

// Adds a piece of a body.
void AppendBody(std::string_view piece, bool is_last, const Framing& framing, std::string& out);

}  // namespace nexus::http
