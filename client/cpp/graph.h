#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "client/cpp/batch.h"
#include "client/cpp/error.h"
#include "client/cpp/record_batch.h"
#include "client/cpp/row_stream.h"
#include "client/cpp/stream.h"
#include "nexus/v1/graph_service.pb.h"

namespace nexus::client {

// The reads and writes that a Client and a Transaction both offer. Every method blocks, and throws
// Error. graph_service.proto says what each request means.
class Graph {
 public:
  virtual ~Graph() = default;

  // Runs one Cypher statement, and returns all of its result.
  v1::QueryResponse Query(std::string text, Properties parameters = {});
  v1::QueryResponse Query(const v1::QueryRequest& request);
  // For a result of any size.
  RowStream StreamQuery(std::string text, Properties parameters = {});
  RowStream StreamQuery(const v1::QueryRequest& request);

  // The Get methods throw NOT_FOUND, which ends a transaction; the Find methods do not.
  v1::Node GetNode(uint64_t id);
  v1::GetNodeResponse GetNode(const v1::GetNodeRequest& request);
  std::optional<v1::Node> FindNode(uint64_t id);
  v1::BatchGetNodesResponse BatchGetNodes(const v1::BatchGetNodesRequest& request);

  v1::Relationship GetRelationship(uint64_t id);
  v1::GetRelationshipResponse GetRelationship(const v1::GetRelationshipRequest& request);
  std::optional<v1::Relationship> FindRelationship(uint64_t id);
  v1::BatchGetRelationshipsResponse BatchGetRelationships(
      const v1::BatchGetRelationshipsRequest& request);

  NodeStream ScanNodes(const v1::ScanNodesRequest& request = {});
  RelationshipStream ScanRelationships(const v1::ScanRelationshipsRequest& request = {});
  NeighborStream ListNeighbors(const v1::ListNeighborsRequest& request);
  TraversalStream Traverse(const v1::TraverseRequest& request);
  v1::FindShortestPathResponse FindShortestPath(const v1::FindShortestPathRequest& request);

  // The `k` nearest to `vector` in a vector index, best first.
  v1::SearchVectorsResponse SearchVectors(std::string index, std::span<const float> vector,
                                          uint32_t k);
  v1::SearchVectorsResponse SearchVectors(const v1::SearchVectorsRequest& request);
  v1::BatchSearchVectorsResponse BatchSearchVectors(const v1::BatchSearchVectorsRequest& request);
  v1::SearchTextResponse SearchText(std::string index, std::string text, uint32_t k);
  v1::SearchTextResponse SearchText(const v1::SearchTextRequest& request);
  v1::SearchHybridResponse SearchHybrid(const v1::SearchHybridRequest& request);

  v1::MutateResponse Mutate(const Batch& batch) { return Mutate(batch.request()); }
  v1::MutateResponse Mutate(const v1::MutateRequest& request);

  // Batches of one mutation, which return the new id.
  uint64_t CreateNode(const std::vector<std::string>& labels, Properties properties = {});
  uint64_t CreateRelationship(uint64_t start, std::string type, uint64_t end,
                              Properties properties = {});

  std::optional<v1::Record> FindRecord(std::string table, const Value& id);
  v1::GetRecordsResponse GetRecords(const v1::GetRecordsRequest& request);
  v1::HasRecordsResponse HasRecords(const v1::HasRecordsRequest& request);
  uint64_t CountRecords(std::string table);
  // Hands over each part as it arrives.
  void ScanRecords(const v1::ScanRecordsRequest& request,
                   const std::function<void(const v1::ScanRecordsResponse&)>& on_part);
  v1::ListTablesResponse ListTables();
  v1::WriteRecordsResponse WriteRecords(const RecordBatch& batch) {
    return WriteRecords(batch.request());
  }
  v1::WriteRecordsResponse WriteRecords(const v1::WriteRecordsRequest& request);

 protected:
  struct Method {
    const char* path;
    int field_number;  // In Operation, and likewise in OperationResult.
  };

 private:
  virtual void Run(Method method, const google::protobuf::Message& request,
                   google::protobuf::Message& response) = 0;
  virtual ResponseReader Open(Method method, const google::protobuf::Message& request) = 0;

  template <typename Response>
  Response Run(Method method, const google::protobuf::Message& request);
};

}  // namespace nexus::client
