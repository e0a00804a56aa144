// indexes/fulltext_*.idx and indexes/trigram_*.idx: a file for each segment, written once.
//
// A checkpoint writes and syncs the files of new segments before anything that names them, and
// removes those of merged ones after. The state in a file's catalog record is varints: the index's
// id, the segment's serial, the file's size, and then the gaps between the
// segment's dead documents. An index without text has one empty segment, so that it is not taken
// for lost.
#pragma once

#include "base/scheduler/pacer.h"
#include "storage/file/data_directory.h"
#include "storage/graph/graph_state.h"

namespace nexus {

// Writes the files that the catalog lacks, and makes its records the state's.
void SaveTextFiles(const DataDirectory& directory, const GraphState& state, Catalog& catalog,
                   Pacer& pacer);

void RemoveStaleTextFiles(const DataDirectory& directory, const Catalog& catalog);

// The open files of one index.
class TextFiles {
 public:
  // Both throw kDataDamaged.
  TextFiles(const DataDirectory& directory, const Catalog& catalog, const IndexDefinition& index);
  std::shared_ptr<text::Version> Read() const;

  // Whether the catalog has any.
  bool empty() const { return files_.empty(); }

 private:
  struct Opened {
    std::string path;
    IndexRecord record;
    std::unique_ptr<File> file;
  };

  const Cipher& cipher_;
  std::vector<Opened> files_;
};

// Gives a first state, which has its labels, its text indexes. One whose files cannot be trusted is
// rebuilt from the stores. Returns whether any was.
bool LoadTextIndexes(const DataDirectory& directory, const Catalog& catalog, GraphState& state);

}  // namespace nexus
