// Finds and deletes what has expired, by the indexes that have the option `expires`.
//
// A datetime is that instant. A local datetime, and the start of a date, are in UTC. A number is
// Unix time: in milliseconds, or in seconds if it is under 10^11. Other values never expire.
#pragma once

#include <chrono>
#include <optional>

#include "storage/txn/write_transaction.h"

namespace nexus {

using ExpiryTime = std::chrono::sys_time<std::chrono::milliseconds>;

bool HasExpiry(const Schema& schema);

// The earliest time at which anything expires, which may have passed.
std::optional<ExpiryTime> NextExpiry(const GraphView& view);

// Deletes up to `max_count` entities that have expired by `now`, and returns how many. A node's
// relationships go first, and count too.
size_t DeleteExpired(WriteTransaction& transaction, ExpiryTime now, size_t max_count);

}  // namespace nexus
