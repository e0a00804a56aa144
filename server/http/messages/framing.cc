#include "server/http/messages/framing.h"

#include <absl/strings/match.h>
#include <fmt/chrono.h>

#include <absl/strings/str_split.h>
#include <boost/beast/http/status.hpp>

namespace nexus::http {
namespace {

// The console needs nothing from elsewhere, and no other page may frame it. Its editor and its
// graphs set styles.
constexpr std::string_view kConstantFields =
    "X-Content-Type-Options: nosniff\r\n"
    "Cross-Origin-Resource-Policy: same-origin\r\n"
    "Content-Security-Policy: default-src 'none'; script-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data:; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'\r\n";

}  // namespace

bool ReadTarget(std::string_view target, RequestHead& head) {
  const size_t mark = std::min(target.find('?'), target.size());
  // No character of a database's name needs escaping.
  for (const absl::string_view field :
       absl::StrSplit(std::string(target.substr(mark)), absl::ByAnyChar("?&"))) {
    if (absl::StartsWith(field, "database="))
      head.database = std::string(field.substr(field.find('=') + 1));
  }
  target = target.substr(0, mark);
  head.path = target;
  if (!absl::StartsWithIgnoreCase(head.path, "http://") &&
      !absl::StartsWithIgnoreCase(head.path, "https://")) {
    return true;
  }
  target.remove_prefix(target.find('/') + 2);
  const size_t slash = target.find('/');
  head.host = target.substr(0, slash);
  head.path = slash == target.npos ? "/" : target.substr(slash);
  return !head.host.empty() && head.host.find('@') == head.host.npos;
}

std::string HeadOf(const Page& page, const Framing& framing) {
  namespace beast = boost::beast::http;
  const std::string_view phrase = beast::obsolete_reason(static_cast<beast::status>(page.status));
  std::string head = fmt::format(
      "HTTP/1.1 {} {}\r\nDate: {:%a, %d %b %Y %H:%M:%S} GMT\r\nContent-Type: {}\r\n{}", page.status,
      phrase, fmt::gmtime(std::time(nullptr)), page.content_type, kConstantFields);
  if (page.entity_tag.empty()) {
    head += "Cache-Control: no-store\r\n";
  } else {
    // A browser asks whether its copy is current, so that an upgrade shows at once.
    head += fmt::format("Cache-Control: no-cache\r\nETag: {}\r\nVary: Accept-Encoding\r\n",
                        page.entity_tag);
  }
  if (page.is_gzip) head += "Content-Encoding: gzip\r\n";
  if (page.status == 401) head += "WWW-Authenticate: Bearer\r\n";
  if (page.status == 405) head += fmt::format("Allow: {}\r\n", page.allowed_methods);
  // nginx would otherwise hold a stream's lines back until its buffer is full.
  if (!framing.is_whole) head += "X-Accel-Buffering: no\r\n";
  if (framing.is_whole && page.status != 304)
    head += fmt::format("Content-Length: {}\r\n", page.body.size());
  if (framing.is_chunked()) head += "Transfer-Encoding: chunked\r\n";
  if (!framing.keeps_alive) head += "Connection: close\r\n";
  if (framing.keeps_alive && framing.is_http_1_0) head += "Connection: keep-alive\r\n";
  return head + "\r\n";
}

void AppendBody(std::string_view piece, bool is_last, const Framing& framing, std::string& out) {
  if (!framing.is_chunked()) return void(out += piece);
  if (!piece.empty())
    fmt::format_to(std::back_inserter(out), "{:x}\r\n{}\r\n", piece.size(), piece);
  if (is_last) out += "0\r\n\r\n";
}

}  // namespace nexus::http
