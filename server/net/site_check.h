// Keeps other sites that are open in the user's browser away from the database.
//
// Such a site can have the browser send a request here, but not under a false Origin. It can also
// point a name of its own at this machine, but the request's Host is then that name.
#pragma once

#include <string>
#include <vector>

#include "config/settings.h"

namespace nexus::net {

// The headers that tell where a request comes from. One that was not sent is empty.
struct SiteHeaders {
  std::string host;
  std::string origin;
  std::string fetch_site;  // Sec-Fetch-Site
};

class SiteCheck {
 public:
  // For a listener on that address. It also lets in the pages of `origins`.
  SiteCheck(const config::Settings& settings, const std::optional<config::ListenAddress>& listener,
            std::vector<std::string> origins = {});

  // Throws kPermissionDenied, with `advice` for a page of another site.
  void Check(const SiteHeaders& head, std::string_view advice) const;

 private:
  std::vector<std::string> names_;
  std::vector<std::string> origins_;
  // Beyond loopback there are users, and a site under a false name has none of their tokens.
  bool takes_any_name_;
};

}  // namespace nexus::net
