#pragma once

#include "storage/file/data_directory.h"
#include "storage/page/page.h"

namespace nexus {

// Opens a file that is read and written in whole pages. If the directory has a cipher, each page is
// sealed with its file's and its own number; offsets and sizes are still those of plain pages, and
// one that does not decrypt reads as a page with a wrong checksum.
std::unique_ptr<File> OpenPageFile(const DataDirectory& directory, FileId id, const Path& name,
                                   OpenMode mode);

inline std::unique_ptr<File> OpenPageFile(const DataDirectory& directory, FileId id,
                                          OpenMode mode) {
  return OpenPageFile(directory, id, FileName(id), mode);
}

// Returns null for a file that is missing.
using PageFileOpener = std::function<std::unique_ptr<File>(FileId)>;

// Writes pages with consecutive numbers, headers and all, to such a file, which grows by doubling.
// Not thread-safe.
void WritePages(File& file, std::string_view pages);

}  // namespace nexus
