#pragma once

#include <absl/functional/function_ref.h>

#include "storage/btree/forest.h"
#include "storage/page/page_root.h"

namespace nexus::btree {

// Checks the invariants of node.h, trusting nothing, and calls visit(tree, entry) for each entry.
// Throws kDataDamaged.
void CheckForest(const PageRoot& pages, const Forest& forest,
                 absl::FunctionRef<void(const Tree&, std::string_view)> visit);

}  // namespace nexus::btree
