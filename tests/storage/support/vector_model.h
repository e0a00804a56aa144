#pragma once

#include <map>
#include <random>

#include "storage/database.h"
#include "storage/index/hnsw/index.h"
#include "storage/index/hnsw/search.h"

namespace nexus::test {

// What the vector index "v", on the property `vector` of the label `Item`, should hold. It searches
// by comparing with everything, in doubles.
class VectorModel {
 public:
  explicit VectorModel(VectorOptions options) : options_(options) {}

  void CreateIndex(WriteTransaction& transaction) const;
  // Near one of a few centres, as real data is.
  Vector RandomVector();
  NodeId Add(WriteTransaction& transaction, Vector vector);
  void Set(WriteTransaction& transaction, NodeId node, Vector vector);
  void Delete(WriteTransaction& transaction, NodeId node);
  void AddRandom(WriteTransaction& transaction, int count);
  // Adds, replaces and deletes, and takes away and gives back labels and properties.
  void ChangeRandomly(WriteTransaction& transaction, int count);

  const std::map<uint64_t, Vector>& vectors() const { return vectors_; }
  std::vector<Hit> Nearest(const hnsw::Search& search) const;

  // Of random queries: the share of the true nearest that the index finds. Throws
  // std::runtime_error if it gives too few, or anything that the model would not score the same.
  double Recall(const GraphView& view, hnsw::Search search, int queries = 20);

 private:
  double Score(std::span<const float> left, const Vector& right) const;

  VectorOptions options_;
  std::mt19937_64 random_{1};
  std::map<uint64_t, Vector> vectors_;
  std::vector<NodeId> outsiders_;  // They lack the label or the property.
};

std::vector<Hit> FindNearest(const GraphView& view, const hnsw::Search& search);

// Waits until the index "v" has linked every commit.
hnsw::Status AwaitVectors(const Database& database);

}  // namespace nexus::test
