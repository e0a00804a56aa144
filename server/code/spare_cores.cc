#include "server/code/spare_cores.h"

#include <absl/cleanup/cleanup.h>

#include <future>
#include <semaphore>
#include <vector>
#include "base/machine.h"

namespace nexus::code {

void RunWithSpareCores(size_t helpers, absl::FunctionRef<void()> work) {
  static std::counting_semaphore<> spare(UsableCores() - 1);
  std::ptrdiff_t taken = 0;
  const auto give_back = absl::MakeCleanup([&] { spare.release(taken); });
  std::vector<std::future<void>> running;
  while (running.size() < helpers && spare.try_acquire()) {
    ++taken;
    // Where no thread can be had, it is run by get().
    running.push_back(std::async(std::launch::async | std::launch::deferred, work));
  }
  work();
  for (std::future<void>& helper : running) helper.get();
}

}  // namespace nexus::code
