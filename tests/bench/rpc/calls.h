#pragma once

#include <cstdint>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "nexus/v1/admin_service.grpc.pb.h"
#include "nexus/v1/graph_service.grpc.pb.h"

namespace nexus::bench {

// The calls that are measured, from one client on one connection. Each checks its answer, and
// throws if that is wrong.
class Calls {
 public:
  static constexpr int kGetsPerMessage = 64;

  // Fills an empty database with a small graph, and reads every node once to warm the cache.
  explicit Calls(const std::string& address);

  void Ping();
  // A whole node, at random.
  void GetNode();
  // The same on one Pipeline stream, with a few messages in flight.
  void GetNodesInPipeline(int messages);
  // A user's name and age by its key, at random. The nodes must be the benchmark graph's.
  void QueryUser();
  // One durable commit.
  void CreateNode();
  void DeleteCreatedNodes();

 private:
  void CreateGraph();
  void ReadAllNodes();
  uint64_t RandomNode() { return nodes_[random_() % nodes_.size()]; }

  std::shared_ptr<grpc::Channel> channel_;
  v1::AdminService::Stub admin_;
  v1::GraphService::Stub graph_;
  std::mt19937_64 random_{1};
  std::vector<uint64_t> nodes_;
  std::vector<uint64_t> created_;
};

}  // namespace nexus::bench
