// Ties the files of the adjacency lists and the B+trees to the catalog, and rebuilds them.
//
// Each checkpoint writes a fresh random stamp into page 0 of each file and records its checksum. A
// file whose stamp is not the catalog's is stale or foreign, which shows without reading the rest.
#pragma once

#include "storage/graph/graph_writer.h"

namespace nexus {

// Enters a file of `state` in the catalog, and returns the body of the stamp that it must get.
std::string StampIndexFile(const GraphState& state, FileId id, Catalog& catalog);

bool HasStampOf(const File& file, FileId id, const Catalog& catalog);

// Whether an earlier release made them, so that the next start rebuilds them.
bool HasOlderPagedIndexes(const Catalog& catalog);

// Opens all the files in a first state, or none and says what is wrong.
std::optional<std::string> OpenPagedIndexes(const DataDirectory& directory, const Catalog& catalog,
                                            const PageFileOpener& open, GraphState& state);

// Builds the indexes from the stores, in files that the draft has just recreated.
// `check` is called now and then, and may throw to stop it.
void RebuildPagedIndexes(const DataDirectory& directory, GraphState& draft, GraphWriter& graph,
                         const std::function<void()>& check, Progress progress = {});

}  // namespace nexus
