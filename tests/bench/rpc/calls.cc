#include "tests/bench/rpc/calls.h"

#include <fmt/format.h>
#include <google/protobuf/arena.h>
#include <grpcpp/grpcpp.h>

#include <deque>
#include <stdexcept>

#include "tests/bench/graph/power_law_graph.h"

namespace nexus::bench {
namespace {

void Require(bool condition, const char* fault) {
  if (!condition) throw std::runtime_error(fault);
}

void Require(const grpc::Status& status) {
  if (!status.ok()) throw std::runtime_error(status.error_message());
}

std::shared_ptr<grpc::Channel> Connect(const std::string& address) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  return grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments);
}

void AddPerson(v1::MutateRequest& batch, uint64_t number) {
  v1::CreateNode& node = *batch.add_mutations()->mutable_create_node();
  node.add_labels("Person");
  (*node.mutable_properties())["name"].set_string_value(fmt::format("person {}", number));
  (*node.mutable_properties())["age"].set_int_value(static_cast<int64_t>(number % 100));
}

v1::MutateResponse Mutate(v1::GraphService::Stub& graph, const v1::MutateRequest& batch) {
  grpc::ClientContext context;
  v1::MutateResponse response;
  Require(graph.Mutate(&context, batch, &response));
  Require(response.results_size() == batch.mutations_size(), "A mutation has no result.");
  return response;
}

}  // namespace

Calls::Calls(const std::string& address)
    : channel_(Connect(address)), admin_(channel_), graph_(channel_) {
  ReadAllNodes();
  if (!nodes_.empty()) return;
  CreateGraph();
  ReadAllNodes();
}

void Calls::CreateGraph() {
  v1::MutateRequest batch;
  for (uint64_t number = 0; number < 100'000; ++number) AddPerson(batch, number);
  Mutate(graph_, batch);
}

void Calls::ReadAllNodes() {
  grpc::ClientContext context;
  const auto scan = graph_.ScanNodes(&context, {});
  for (v1::ScanNodesResponse part; scan->Read(&part);) {
    for (const v1::Node& node : part.nodes()) nodes_.push_back(node.id());
  }
  Require(scan->Finish());
}

void Calls::Ping() {
  grpc::ClientContext context;
  v1::PingResponse response;
  Require(admin_.Ping(&context, {}, &response));
}

void Calls::GetNode() {
  grpc::ClientContext context;
  v1::GetNodeRequest request;
  request.set_id(RandomNode());
  v1::GetNodeResponse response;
  Require(graph_.GetNode(&context, request, &response));
  Require(response.node().id() == request.id(), "A get returned another node.");
}

void Calls::GetNodesInPipeline(int messages) {
  constexpr size_t kMaxGetsInFlight = size_t{8} * kGetsPerMessage;
  grpc::ClientContext context;
  const auto stream = graph_.Pipeline(&context);
  v1::PipelineRequest request;
  for (int i = 0; i < kGetsPerMessage; ++i) request.add_operations();
  std::deque<uint64_t> asked;
  while (messages > 0 || !asked.empty()) {
    for (; messages > 0 && asked.size() < kMaxGetsInFlight; --messages) {
      for (v1::Operation& operation : *request.mutable_operations()) {
        operation.mutable_get_node()->set_id(asked.emplace_back(RandomNode()));
      }
      Require(stream->Write(request), "The pipeline ended early.");
    }
    google::protobuf::Arena arena;
    auto* response = google::protobuf::Arena::CreateMessage<v1::PipelineResponse>(&arena);
    Require(stream->Read(response), "The pipeline ended early.");
    for (const v1::OperationResult& result : response->results()) {
      Require(
          !asked.empty() && result.has_get_node() && result.get_node().node().id() == asked.front(),
          "A pipelined get returned another node, or none.");
      asked.pop_front();
    }
  }
  stream->WritesDone();
  Require(stream->Finish());
}

void Calls::QueryUser() {
  const auto id = static_cast<int64_t>(random_() % nodes_.size());
  grpc::ClientContext context;
  v1::QueryRequest request;
  request.set_text("MATCH (u:User {id: $id}) RETURN u.name, u.age");
  (*request.mutable_parameters())["id"].set_int_value(id);
  v1::QueryResponse response;
  Require(graph_.Query(&context, request, &response));
  Require(response.rows_size() == 1 && response.rows(0).values(1).value().int_value() == AgeOf(id),
          "A query returned another user, or none.");
}

void Calls::CreateNode() {
  v1::MutateRequest batch;
  AddPerson(batch, random_());
  created_.push_back(Mutate(graph_, batch).results(0).id());
}

void Calls::DeleteCreatedNodes() {
  v1::MutateRequest batch;
  for (const uint64_t id : std::exchange(created_, {})) {
    batch.add_mutations()->mutable_delete_node()->mutable_node()->set_id(id);
  }
  Mutate(graph_, batch);
}

}  // namespace nexus::bench
