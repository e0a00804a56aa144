// indexes/fulltext_*.idx and indexes/trigram_*.idx: a file for each segment, written once.
//
// A checkpoint writes and syncs the files of new segments before anything that names them, and
// removes those of merged ones after. The state in a file's catalog record is varints: the index's
// id, the segment's serial, the file's size, and then the gaps between the
// segment's dead documents. An index without text has one empty segment, so that it is not taken
// for lost.
#pragma once

#include "storage/index/text/method.h"

namespace nexus::text {

// The open files of one index.
class SavedFiles {
 public:
  // Both throw kDataDamaged.
  SavedFiles(const SegmentedMethod& method, const DataDirectory& directory, const Catalog& catalog,
             const IndexDefinition& index);
  std::shared_ptr<Version> Read() const;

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

}  // namespace nexus::text
