// A score depends on every document of its index, so filtering the hits would let hidden text show
// in the scores. A restricted view searches a version that has only what it may read.
#pragma once

#include "storage/access/restriction.h"
#include "storage/index/text/version.h"

namespace nexus::fulltext {

// Null if the view hides nothing of `whole`. The first call for a state visits every document, and
// indexes again those that hide only some of their fields.
std::shared_ptr<const text::Version> VisiblePart(const text::Version& whole, const IndexView& view,
                                                 const IndexDefinition& index, Tick tick);

}  // namespace nexus::fulltext
