#pragma once

#include "storage/catalog/catalog.h"
#include "storage/file/data_directory.h"

namespace nexus {

// Removes the files in indexes/ that the catalog does not name, of those whose names within the
// data directory begin and end so.
inline void RemoveUnrecordedFiles(const DataDirectory& directory, const Catalog& catalog,
                                  std::string_view prefix, std::string_view suffix) {
  for (const std::string& entry : directory.List(kIndexesFolder)) {
    const std::string name = fmt::format("{}/{}", kIndexesFolder, entry);
    if (name.starts_with(prefix) && name.ends_with(suffix) && !catalog.indexes.contains(name)) {
      directory.Remove(name);
    }
  }
}

}  // namespace nexus
