#include "client/cpp/graph.h"

namespace nexus::client {
namespace {

v1::QueryRequest RequestOf(std::string text, Properties parameters) {
  v1::QueryRequest request;
  request.set_text(std::move(text));
  request.mutable_parameters()->swap(parameters.entries());
  return request;
}

}  // namespace

template <typename Response>
Response Graph::Run(Method method, const google::protobuf::Message& request) {
  Response response;
  Run(method, request, response);
  return response;
}

v1::QueryResponse Graph::Query(std::string text, Properties parameters) {
  return Query(RequestOf(std::move(text), std::move(parameters)));
}

v1::QueryResponse Graph::Query(const v1::QueryRequest& request) {
  return Run<v1::QueryResponse>({"/nexus.v1.GraphService/Query", v1::Operation::kQuery}, request);
}

RowStream Graph::StreamQuery(std::string text, Properties parameters) {
  return StreamQuery(RequestOf(std::move(text), std::move(parameters)));
}

RowStream Graph::StreamQuery(const v1::QueryRequest& request) {
  return RowStream(Open({"/nexus.v1.GraphService/StreamQuery", v1::Operation::kQuery}, request));
}

v1::Node Graph::GetNode(uint64_t id) {
  v1::GetNodeRequest request;
  request.set_id(id);
  return std::move(*GetNode(request).mutable_node());
}

v1::GetNodeResponse Graph::GetNode(const v1::GetNodeRequest& request) {
  return Run<v1::GetNodeResponse>({"/nexus.v1.GraphService/GetNode", v1::Operation::kGetNode},
                                  request);
}

std::optional<v1::Node> Graph::FindNode(uint64_t id) {
  v1::BatchGetNodesRequest request;
  request.add_ids(id);
  v1::BatchGetNodesResponse response = BatchGetNodes(request);
  if (response.nodes().empty()) return std::nullopt;
  return std::move(*response.mutable_nodes(0));
}

v1::BatchGetNodesResponse Graph::BatchGetNodes(const v1::BatchGetNodesRequest& request) {
  return Run<v1::BatchGetNodesResponse>(
      {"/nexus.v1.GraphService/BatchGetNodes", v1::Operation::kBatchGetNodes}, request);
}

v1::Relationship Graph::GetRelationship(uint64_t id) {
  v1::GetRelationshipRequest request;
  request.set_id(id);
  return std::move(*GetRelationship(request).mutable_relationship());
}

v1::GetRelationshipResponse Graph::GetRelationship(const v1::GetRelationshipRequest& request) {
  return Run<v1::GetRelationshipResponse>(
      {"/nexus.v1.GraphService/GetRelationship", v1::Operation::kGetRelationship}, request);
}

std::optional<v1::Relationship> Graph::FindRelationship(uint64_t id) {
  v1::BatchGetRelationshipsRequest request;
  request.add_ids(id);
  v1::BatchGetRelationshipsResponse response = BatchGetRelationships(request);
  if (response.relationships().empty()) return std::nullopt;
  return std::move(*response.mutable_relationships(0));
}

v1::BatchGetRelationshipsResponse Graph::BatchGetRelationships(
    const v1::BatchGetRelationshipsRequest& request) {
  return Run<v1::BatchGetRelationshipsResponse>(
      {"/nexus.v1.GraphService/BatchGetRelationships", v1::Operation::kBatchGetRelationships},
      request);
}

NodeStream Graph::ScanNodes(const v1::ScanNodesRequest& request) {
  return NodeStream(Open({"/nexus.v1.GraphService/ScanNodes", v1::Operation::kScanNodes}, request));
}

RelationshipStream Graph::ScanRelationships(const v1::ScanRelationshipsRequest& request) {
  return RelationshipStream(Open(
      {"/nexus.v1.GraphService/ScanRelationships", v1::Operation::kScanRelationships}, request));
}

NeighborStream Graph::ListNeighbors(const v1::ListNeighborsRequest& request) {
  return NeighborStream(
      Open({"/nexus.v1.GraphService/ListNeighbors", v1::Operation::kListNeighbors}, request));
}

TraversalStream Graph::Traverse(const v1::TraverseRequest& request) {
  return TraversalStream(
      Open({"/nexus.v1.GraphService/Traverse", v1::Operation::kTraverse}, request));
}

v1::FindShortestPathResponse Graph::FindShortestPath(const v1::FindShortestPathRequest& request) {
  return Run<v1::FindShortestPathResponse>(
      {"/nexus.v1.GraphService/FindShortestPath", v1::Operation::kFindShortestPath}, request);
}

v1::SearchVectorsResponse Graph::SearchVectors(std::string index, std::span<const float> vector,
                                               uint32_t k) {
  v1::SearchVectorsRequest request;
  request.set_index(std::move(index));
  request.mutable_vector()->Add(vector.begin(), vector.end());
  request.set_k(k);
  return SearchVectors(request);
}

v1::SearchVectorsResponse Graph::SearchVectors(const v1::SearchVectorsRequest& request) {
  return Run<v1::SearchVectorsResponse>(
      {"/nexus.v1.GraphService/SearchVectors", v1::Operation::kSearchVectors}, request);
}

v1::BatchSearchVectorsResponse Graph::BatchSearchVectors(
    const v1::BatchSearchVectorsRequest& request) {
  return Run<v1::BatchSearchVectorsResponse>(
      {"/nexus.v1.GraphService/BatchSearchVectors", v1::Operation::kBatchSearchVectors}, request);
}

v1::SearchTextResponse Graph::SearchText(std::string index, std::string text, uint32_t k) {
  v1::SearchTextRequest request;
  request.set_index(std::move(index));
  request.set_text(std::move(text));
  request.set_k(k);
  return SearchText(request);
}

v1::SearchTextResponse Graph::SearchText(const v1::SearchTextRequest& request) {
  return Run<v1::SearchTextResponse>(
      {"/nexus.v1.GraphService/SearchText", v1::Operation::kSearchText}, request);
}

v1::SearchHybridResponse Graph::SearchHybrid(const v1::SearchHybridRequest& request) {
  return Run<v1::SearchHybridResponse>(
      {"/nexus.v1.GraphService/SearchHybrid", v1::Operation::kSearchHybrid}, request);
}

v1::MutateResponse Graph::Mutate(const v1::MutateRequest& request) {
  return Run<v1::MutateResponse>({"/nexus.v1.GraphService/Mutate", v1::Operation::kMutate},
                                 request);
}

uint64_t Graph::CreateNode(const std::vector<std::string>& labels, Properties properties) {
  Batch batch;
  batch.CreateNode(labels, std::move(properties));
  return Mutate(batch).results().at(0).id();
}

uint64_t Graph::CreateRelationship(uint64_t start, std::string type, uint64_t end,
                                   Properties properties) {
  Batch batch;
  batch.CreateRelationship(start, std::move(type), end, std::move(properties));
  return Mutate(batch).results().at(0).id();
}

std::optional<v1::Record> Graph::FindRecord(std::string table, const Value& id) {
  v1::GetRecordsRequest request;
  request.set_table(std::move(table));
  *request.add_ids() = id.message();
  v1::Record record = std::move(GetRecords(request).mutable_records()->at(0));
  return record.version() == 0 ? std::nullopt : std::optional(std::move(record));
}

v1::GetRecordsResponse Graph::GetRecords(const v1::GetRecordsRequest& request) {
  return Run<v1::GetRecordsResponse>(
      {"/nexus.v1.RecordService/GetRecords", v1::Operation::kGetRecords}, request);
}

v1::HasRecordsResponse Graph::HasRecords(const v1::HasRecordsRequest& request) {
  return Run<v1::HasRecordsResponse>(
      {"/nexus.v1.RecordService/HasRecords", v1::Operation::kHasRecords}, request);
}

uint64_t Graph::CountRecords(std::string table) {
  v1::CountRecordsRequest request;
  request.set_table(std::move(table));
  return Run<v1::CountRecordsResponse>(
             {"/nexus.v1.RecordService/CountRecords", v1::Operation::kCountRecords}, request)
      .count();
}

void Graph::ScanRecords(const v1::ScanRecordsRequest& request,
                        const std::function<void(const v1::ScanRecordsResponse&)>& on_part) {
  const ResponseReader read =
      Open({"/nexus.v1.RecordService/ScanRecords", v1::Operation::kScanRecords}, request);
  for (v1::ScanRecordsResponse part; read(part);) on_part(part);
}

v1::ListTablesResponse Graph::ListTables() {
  return Run<v1::ListTablesResponse>(
      {"/nexus.v1.RecordService/ListTables", v1::Operation::kListTables}, v1::ListTablesRequest());
}

v1::WriteRecordsResponse Graph::WriteRecords(const v1::WriteRecordsRequest& request) {
  return Run<v1::WriteRecordsResponse>(
      {"/nexus.v1.RecordService/WriteRecords", v1::Operation::kWriteRecords}, request);
}

}  // namespace nexus::client
