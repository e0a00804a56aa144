#include "proto/grpc_runtime.h"

#include <grpc/grpc.h>

#include <mutex>

namespace nexus::proto {

void KeepGrpcRunning() {
  static std::once_flag once;
  std::call_once(once, grpc_init);
}

}  // namespace nexus::proto
