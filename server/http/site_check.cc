#include "server/http/site_check.h"

#include <absl/strings/ascii.h>

#include <algorithm>

namespace nexus::http {
namespace {

std::string WithoutPort(const std::string& host) {
  const size_t colon = host.rfind(':');
  const bool has_port = colon != host.npos && host.find(']', colon) == host.npos;
  return has_port ? host.substr(0, colon) : host;
}

}  // namespace

SiteCheck::SiteCheck(const config::Settings& settings)
    : names_(settings.http_hosts),
      takes_any_name_(names_.empty() && settings.http_listen &&
                      !settings.http_listen->is_loopback()) {}

void SiteCheck::Check(const RequestHead& head) const {
  const std::string host = absl::AsciiStrToLower(head.host);
  const config::ListenAddress named{WithoutPort(host)};
  // No browser leaves Host out.
  if (!takes_any_name_ && !host.empty() && !named.is_loopback() &&
      std::ranges::count(names_, named.host) == 0) {
    throw Error(ErrorCode::kPermissionDenied,
                "The request's Host is not a name of this server. Use localhost, or add the name "
                "to http_hosts.");
  }
  // The scheme is not compared, as a proxy may have ended TLS.
  const std::string origin = absl::AsciiStrToLower(head.origin);
  const bool is_own_origin =
      origin.empty() || origin == "http://" + host || origin == "https://" + host;
  const bool is_own_site =
      head.fetch_site.empty() || head.fetch_site == "same-origin" || head.fetch_site == "none";
  if (!is_own_origin || !is_own_site) {
    throw Error(
        ErrorCode::kPermissionDenied,
        "The request comes from a page of another site, and only the console's are served.");
  }
}

}  // namespace nexus::http
