#pragma once

#include <absl/functional/function_ref.h>

#include <cstddef>

namespace nexus::code {

// Calls `work` on this thread, and at the same time on up to `helpers` others, and returns once all
// have. The helpers of all callers together are fewer than the cores. It throws the first failure.
void RunWithSpareCores(size_t helpers, absl::FunctionRef<void()> work);

}  // namespace nexus::code
