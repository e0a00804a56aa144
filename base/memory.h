// The one bound on this process's memory, max_memory_bytes.
//
// What counts is the resident set, as the kernel measures it, so no allocation escapes the bound.
// Jobs keep to it at their safepoints (job.h), and caches stop growing while memory is tight.
// Everything here is thread-safe.
#pragma once

#include <chrono>
#include <cstdint>

#include "base/error.h"

namespace nexus {

inline constexpr uint64_t kNoMemoryLimit = uint64_t{1} << 62;

void SetMemoryLimit(uint64_t bytes);
uint64_t MemoryLimit();
// The share of the limit that one batch, or one round of reclaiming, deals with.
inline uint64_t MemoryStepBytes() { return MemoryLimit() / 16; }
// Above this, memory is tight: caches stop growing, and large queries take turns to grow.
inline uint64_t SoftMemoryLimit() { return MemoryLimit() / 4 * 3; }

// The resident set now. It takes a system call.
uint64_t MeasureMemory();
// The resident set, measured again only if it could have come near the limit since the last time.
uint64_t MemoryInUse();
// As of the last measurement, so it costs nothing.
bool MemoryIsTight();

// Makes the allocator give its unused pages back to the system.
void ReturnFreedMemory();
inline constexpr size_t kHugePageBytes = size_t{2} << 20;
// For a large table that is read at random. Huge pages make it quicker both to fill and to read.
void PreferHugePages(void* address, size_t bytes);
// What this thread has allocated less what it has freed. Always 0 in a program without jemalloc.
int64_t NetBytesAllocatedByThread();

// How much to buffer for work that can go in batches: `wanted`, or less under a low limit.
uint64_t BatchBytes(uint64_t wanted);

// kOverloaded, which clients retry.
Error OutOfMemory();

}  // namespace nexus
