#pragma once

#include "cypher/query.h"

namespace nexus::service {

// Hashes of the rows that a statement has made, in their order.
struct AnswerDigest {
  // Of the first rows of the query's last batch.
  void Add(const cypher::Query& query, size_t count);

  uint64_t rows = 0;
  uint64_t of_values = 0;  // Here a node or a relationship is only its id.
  // If this is set, the labels and properties of those are read, and hashed too.
  std::optional<uint64_t> of_entities;
};

}  // namespace nexus::service
