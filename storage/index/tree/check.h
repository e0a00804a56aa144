#pragma once

#include "storage/index/index_method.h"
#include "storage/index/tree/entry.h"

namespace nexus::tree {

// Compares the trees of one kind with the stores. The trees must have passed btree::CheckForest.
std::unique_ptr<IndexCheck> NewCheck(IndexKind kind, ReadKey read_key,
                                     const IndexCheck::Context& context);

}  // namespace nexus::tree
