#include "server/net/site_check.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include "base/error.h"

namespace nexus::net {
namespace {

std::string WithoutPort(const std::string& host) {
  const size_t colon = host.rfind(':');
  const bool has_port =
      colon != host.npos && host.find_first_not_of("0123456789", colon + 1) == host.npos;
  return has_port ? host.substr(0, colon) : host;
}

// The scheme is not compared, as a proxy may have ended TLS. Nor is the port if the Host has none,
// as a proxy may have dropped it. A page on another port is still stopped by Sec-Fetch-Site, and by
// the preflight request that its browser must send before any JSON.
bool IsOriginOf(const std::string& origin, const std::string& host) {
  const bool is_secure = origin.starts_with("https://");
  if (host.empty() || (!is_secure && !origin.starts_with("http://"))) return false;
  const std::string authority = origin.substr(origin.find('/') + 2);
  return authority == host || WithoutPort(authority) == host ||
         authority + (is_secure ? ":443" : ":80") == host;
}

}  // namespace

SiteCheck::SiteCheck(const config::Settings& settings,
                     const std::optional<config::ListenAddress>& listener,
                     std::vector<std::string> origins)
    : names_(settings.http_hosts),
      origins_(std::move(origins)),
      takes_any_name_(names_.empty() && listener && !listener->is_loopback()) {}

void SiteCheck::Check(const SiteHeaders& head, std::string_view advice) const {
  const std::string host = absl::AsciiStrToLower(head.host);
  const config::ListenAddress named{WithoutPort(host)};
  // No browser leaves Host out.
  if (!takes_any_name_ && !host.empty() && !named.is_loopback() &&
      std::ranges::count(names_, named.host) == 0) {
    throw Error(ErrorCode::kPermissionDenied,
                "The request's Host is not a name of this server. Use localhost, or add the name "
                "to http_hosts.");
  }
  if (std::ranges::count(origins_, absl::AsciiStrToLower(head.origin)) > 0) return;
  const bool is_own_origin =
      head.origin.empty() || IsOriginOf(absl::AsciiStrToLower(head.origin), host);
  const bool is_own_site =
      head.fetch_site.empty() || head.fetch_site == "same-origin" || head.fetch_site == "none";
  if (!is_own_origin || !is_own_site) {
    throw Error(ErrorCode::kPermissionDenied, "The request comes from a page of another site, {}.",
                advice);
  }
}

}  // namespace nexus::net
