// The families of APOC's procedures and functions, a file each.
#pragma once

#include "cypher/functions/aggregate.h"
#include "cypher/procedures/apoc/entry.h"

namespace nexus::cypher::apoc {

Family CollLists();
Family CollSets();
Family Compression();
Family Control();
Family Convert();
Family Create();
Family Dates();
Family ExactNumbers();
Family Exports();
Family Maps();
Family Math();
Family Merge();
Family MetaCounts();
Family MetaSamples();
Family Metaphone();
Family NodeGrouping();
Family Nodes();
Family Numbers();
Family Paths();
Family Refactor();
Family RefactorMerges();
Family Renames();
Family Schemas();
Family TextEncodings();
Family TextSimilarities();
Family Texts();
Family VirtualEntities();

std::vector<Aggregate> Aggregates();

}  // namespace nexus::cypher::apoc
