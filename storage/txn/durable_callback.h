#pragma once

#include <functional>
#include <optional>

#include "base/error.h"
#include "base/ids.h"

namespace nexus {

// Told, once, that `epoch` is durable and visible, or why not. Calls come in the order of their
// epochs, on the thread that synced the WAL (or at once on the caller's, if there is nothing to
// wait for), and must not block or throw.
using DurableCallback = std::function<void(Epoch epoch, const std::optional<Error>& failure)>;

}  // namespace nexus
