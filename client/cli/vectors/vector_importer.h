#pragma once

#include <cstdint>
#include <string>

#include "client/cli/vectors/vector_index.h"

namespace nexus::cli {

struct VectorImport {
  uint64_t imported = 0;
  uint64_t deleted = 0;  // In the file, and so left out.
  uint64_t epoch = 0;
  IndexDefinition index;
};

// Makes a node of each vector in one commit, and then the index unless the property has one, which
// must agree with all that `wanted` sets. An Error says whether anything was imported.
VectorImport ImportVectors(client::Client& client, const std::string& path,
                           const IndexDefinition& wanted);

}  // namespace nexus::cli
