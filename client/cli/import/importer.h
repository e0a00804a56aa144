#pragma once

#include <functional>
#include <vector>

#include "client/cli/import/source.h"
#include "client/cpp/client.h"

namespace nexus::cli {

struct ImportPlan {
  std::vector<Source> sources;
  v1::ImportBegin begin;
};

// Makes the plan, checks every file and header, and then loads them as one commit. The summary also
// counts the rows that were skipped here. An Error says whether anything was imported.
v1::ImportSummary RunImport(client::Client& client, const std::function<ImportPlan()>& make_plan);

}  // namespace nexus::cli
