// RE2's shared library hides these two, and its archive cannot go into a shared library. Without
// them, one match of a regular expression runs to its end before its query can be stopped.
#include <re2/re2.h>

namespace re2::hooks {

void SetDFAStateCacheResetHook(DFAStateCacheResetCallback*) {}
void SetDFASearchFailureHook(DFASearchFailureCallback*) {}

}  // namespace re2::hooks
