// The names of the service layer that every method uses.
#pragma once

#include "server/service/server.h"

namespace nexus::rpc {

using service::Database;
using service::Request;
using service::Server;
using service::Task;

}  // namespace nexus::rpc
