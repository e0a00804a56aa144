// Keeps other sites that are open in the user's browser away from the database.
//
// Such a site can have the browser send a request here, but not under a false Origin. It can also
// point a name of its own at this machine, but the request's Host is then that name.
#pragma once

#include <string>
#include <vector>

#include "config/settings.h"
#include "server/http/exchange.h"

namespace nexus::http {

class SiteCheck {
 public:
  explicit SiteCheck(const config::Settings& settings);

  // Throws kPermissionDenied.
  void Check(const RequestHead& head) const;

 private:
  std::vector<std::string> names_;
  // Beyond loopback there are users, and a site under a false name has none of their tokens.
  bool takes_any_name_;
};

}  // namespace nexus::http
