// The process's one pool of threads that help requests with parallel work.
#pragma once

#include <absl/functional/function_ref.h>

#include <cstdint>

namespace nexus {

// Calls task(number) once for each number below `count`, and returns when all have ended. The
// calling thread runs task 0, and then any that no idle thread of the pool has taken, so it never
// waits for other requests' work. A pool's thread runs a task under a JobScope that may pause.
// `task` must not throw.
void RunInParallel(uint32_t count, absl::FunctionRef<void(uint32_t)> task);

// Likewise, but each task gets a thread at once, as some may wait for long. Keep `count` small.
void RunSideBySide(uint32_t count, absl::FunctionRef<void(uint32_t)> task);

// Calls task(number) for each number below `count`, on up to so many threads, each of which takes
// the next when it is free. If a call throws, no more begin, and this throws that.
void ForEachInParallel(uint32_t threads, size_t count, absl::FunctionRef<void(size_t)> task);

}  // namespace nexus
