// The soak's long work: batched writes, imports, index builds, and sorts that want memory.
#pragma once

#include <memory>

#include "tests/soak/workload.h"

namespace nexus::soak {

void OpenDepot(client::Client& client);

using Workloads = std::vector<std::unique_ptr<Workload>>;

Workloads MakeDepotWriters();
// Together these want more memory than the server may have.
Workloads MakeSorters();

}  // namespace nexus::soak
