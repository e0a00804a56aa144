#pragma once

#include <optional>
#include <string>

#include "config/settings.h"

namespace nexus::config {

// What every listener needs for TLS, as PEM text.
struct TlsIdentity {
  std::string certificate_chain;
  std::string private_key;
  std::string client_authorities;  // Empty unless clients must show a certificate.
};

// Empty if TLS is off. Throws kInvalidArgument, naming the setting, unless the files fit together.
std::optional<TlsIdentity> LoadTlsIdentity(const Settings& settings);

}  // namespace nexus::config
