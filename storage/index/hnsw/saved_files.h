// Ties the files of vector indexes to the catalog.
//
// A file is written far less often than a checkpoint is. So the catalog has, with its checksum, the
// ids of the entities that have changed since: the tail, to which the WAL's replay adds. A new file
// is written as `<name>.new`, then a checkpoint records it, and then it is renamed.
#pragma once

#include "storage/catalog/catalog.h"
#include "storage/file/data_directory.h"
#include "storage/index/hnsw/version.h"

namespace nexus::hnsw {

// Makes the catalog's records of vector files those of the state.
void RecordVectorFiles(const IndexedState& state, Catalog& catalog);

// The first versions of the catalog's vector indexes, with their tails. It reads no file.
Versions VersionsInCatalog(const Catalog& catalog);

std::string StagedName(std::string_view name);

// The file of that name, or the staged one if that is the one with the checksum. Throws
// kDataDamaged if there is neither.
std::pair<std::string, std::unique_ptr<File>> OpenVectorFile(const DataDirectory& directory,
                                                             const std::string& name,
                                                             uint64_t checksum);

// Whether a name in the catalog, or in the data directory, is a vector file's.
bool IsVectorFile(std::string_view name);

}  // namespace nexus::hnsw
