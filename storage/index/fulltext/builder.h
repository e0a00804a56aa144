#pragma once

#include "storage/index/text/version.h"

namespace nexus::fulltext {

// An entity is one document, with a field for each of the index's properties. It takes strings, and
// the strings in lists.
std::unique_ptr<text::Builder> MakeBuilder(const IndexDefinition& index);

}  // namespace nexus::fulltext
