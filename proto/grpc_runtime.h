#pragma once

namespace nexus::proto {

// Starts gRPC's threads for the rest of the process. Otherwise the end of the last channel or
// server stops them, which takes ten seconds if a socket has lately been full.
void KeepGrpcRunning();

}  // namespace nexus::proto
