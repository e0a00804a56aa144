#pragma once

#include "client/bolt/connection.h"
#include "client/cpp/client.h"

namespace nexus::cli {

struct CopySummary {
  v1::ImportSummary graph;
  uint64_t indexes = 0;
  uint64_t constraints = 0;
  uint64_t skipped_indexes = 0;
  bool counts_agree = false;
  std::string faults;  // Each difference from the source, after a line break.
};

// Copies a database over Bolt into one that has no nodes: the graph as one commit, then the schema.
// Last it compares the counts of each label and type. An Error says what has been copied.
CopySummary CopyOverBolt(client::bolt::Connection& source, client::Client& target);

}  // namespace nexus::cli
