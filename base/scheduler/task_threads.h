// The process's one pool of threads for the commits and upkeep of all databases. A task may block,
// so the pool grows while all its threads are busy, and shrinks again once they are idle. No task
// may throw. Everything here is thread-safe.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <utility>

namespace nexus {

// Starts it at once.
void RunTask(std::function<void()> task);

using ScheduledTask = std::pair<std::chrono::steady_clock::time_point, uint64_t>;

// Starts it within a few milliseconds of that time.
ScheduledTask RunTaskAt(std::chrono::steady_clock::time_point time, std::function<void()> task);
// Returns false if it is too late: the task runs, or has run.
bool CancelTask(const ScheduledTask& task);

}  // namespace nexus
