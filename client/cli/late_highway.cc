// Highway's shared library calibrates a timer as it loads, which takes 4 ms. The CLI needs it only
// for the vector indexes of a stopped database, and only for these two functions, so they load it
// then.
#include <dlfcn.h>
#include <hwy/targets.h>

#include "base/error.h"

namespace {

template <typename Function>
Function* Find(const char* symbol) {
  static void* const library = dlopen("libhwy.so.1", RTLD_NOW | RTLD_LOCAL);
  void* const function = library == nullptr ? nullptr : dlsym(library, symbol);
  if (function == nullptr) {
    throw nexus::Error(nexus::ErrorCode::kInternal, "Cannot load Highway's library, libhwy.so.1.");
  }
  return reinterpret_cast<Function*>(function);
}

}  // namespace

namespace hwy {

int64_t SupportedTargets() { return Find<int64_t()>("_ZN3hwy16SupportedTargetsEv")(); }

ChosenTarget& GetChosenTarget() {
  static ChosenTarget& chosen = Find<ChosenTarget&()>("_ZN3hwy15GetChosenTargetEv")();
  return chosen;
}

}  // namespace hwy
