// gRPC sizes its thread pools and tables by the machine's cores, and has no setting for that. These
// take the place of its own two functions, so that it goes by the cores that the process may use.
#include <grpc/support/cpu.h>
#include <sched.h>

#include <algorithm>

#include "base/machine.h"

unsigned gpr_cpu_num_cores() { return nexus::UsableCores(); }

unsigned gpr_cpu_current_cpu() {
  return static_cast<unsigned>(std::max(sched_getcpu(), 0)) % nexus::UsableCores();
}
