#pragma once

#include "storage/index/text/version.h"

namespace nexus::fulltext {

struct NearTerm {
  std::string_view term;  // In a segment's memory.
  double likeness = 0;    // 1 less the edits for each character of the shorter word, or 0.
};

// The terms of the same field that are within so many edits: a character added, left out, changed,
// or swapped with the next. The likest first, then in byte order.
std::vector<NearTerm> FindNearTerms(const text::Version& version, std::string_view term,
                                    uint32_t max_edits, Tick tick);

}  // namespace nexus::fulltext
