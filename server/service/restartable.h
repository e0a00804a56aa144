#pragma once

#include <absl/cleanup/cleanup.h>
#include <absl/functional/function_ref.h>

#include "base/error.h"
#include "base/scheduler/job.h"

namespace nexus::service {

// Runs work that may be cut short and begun again, to free its thread or its memory for others.
// Returns false if it was: the caller then takes another turn on the queries' threads.
inline bool TryRestartable(Job& job, absl::FunctionRef<void()> work) {
  job.TakeRestart();
  job.set_can_restart(true);
  const absl::Cleanup end = [&] { job.set_can_restart(false); };
  try {
    work();
    return true;
  } catch (const Error& error) {
    if (error.code() != ErrorCode::kOverloaded || !job.TakeRestart()) throw;
    return false;
  }
}

}  // namespace nexus::service
