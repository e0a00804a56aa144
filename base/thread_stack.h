// Parsing and running a query recurse, once for each level of its nesting.
#pragma once

#include <cstddef>

namespace nexus {

// Gives the threads that this process starts from now on a stack of at least this size. Only the
// part that is used takes memory.
void RequireThreadStacks(size_t bytes);

// What is left of this thread's stack, or 0 if that cannot be told.
size_t FreeStackBytes();

}  // namespace nexus
