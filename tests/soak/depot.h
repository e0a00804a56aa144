// The soak's long work: batched writes, imports, index builds, and sorts that want memory.
#pragma once

#include <memory>

#include "tests/soak/workload.h"

namespace nexus::soak {

void OpenDepot(client::Client& client);

std::vector<std::unique_ptr<Workload>> MakeDepotWorkloads();

}  // namespace nexus::soak
