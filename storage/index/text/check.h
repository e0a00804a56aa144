#pragma once

#include "storage/index/text/saved_files.h"
#include "storage/verify/file_check.h"

namespace nexus {

// Checks the files of the text indexes, which it opens at once and reads later.
class TextCheck {
 public:
  TextCheck(const DataDirectory& directory, const Catalog& catalog, VerifyReport& report);

  // That they are whole, and that the state's indexes hold what its stores do. A state without
  // versions of its own must be the catalog's, and the files stand for them.
  void Run(const GraphState& state, const Cancellation& cancellation) const;

 private:
  VerifyReport& report_;
  std::map<uint32_t, TextFiles> files_;  // By index id.
};

}  // namespace nexus
