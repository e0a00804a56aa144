#pragma once

#include <grpcpp/security/server_credentials.h>

#include "server/net/certificates.h"

namespace nexus::rpc {

// With TLS, each handshake gets the certificates of that moment. Both must outlive the server.
std::shared_ptr<grpc::ServerCredentials> CredentialsOf(const net::Certificates& certificates);

}  // namespace nexus::rpc
