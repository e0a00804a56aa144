// indexes/label_<id>.bitmap: the label index between runs. The catalog has each file's checksum.
#pragma once

#include <absl/functional/function_ref.h>

#include "storage/graph/graph_state.h"

namespace nexus {

// Names within the data directory, and contents.
using LabelFiles = std::vector<std::pair<std::string, std::string>>;

std::string LabelFileName(uint32_t label);

// Empty if the file is missing, stale or damaged.
std::optional<LabelSet> ReadLabelFile(const DataDirectory& directory, const Catalog& catalog,
                                      uint32_t label);

// The files whose labels differ from `saved`. It enters them in the catalog.
LabelFiles ChangedLabelFiles(const GraphState& state, const LabelIndex& saved, Catalog& catalog);

void WriteLabelFiles(const DataDirectory& directory, const LabelFiles& files);

// Fills a first state's label index. A label whose file cannot be trusted is rebuilt from
// nodes.store and struck from the catalog, so that the next checkpoint writes it. Returns whether
// any was.
bool LoadLabels(const DataDirectory& directory, Catalog& catalog, GraphState& state);

// Makes the sets of some labels anew, from nodes.store.
void RebuildLabels(GraphState& state, absl::FunctionRef<bool(LabelId)> wanted);

}  // namespace nexus
