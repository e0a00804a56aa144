#include "client/cpp/client.h"

#include "client/cpp/call.h"

namespace nexus::client {

Client::Client(const Options& options) : connection_(Connect(options)), timeout_(options.timeout) {}

Client Client::WithTimeout(Timeout timeout) const {
  Client copy = *this;
  copy.timeout_ = timeout;
  return copy;
}

Transaction Client::BeginRead() {
  return {StartCall("/nexus.v1.GraphService/Transact"), v1::ACCESS_MODE_READ};
}

Transaction Client::BeginWrite() {
  return {StartCall("/nexus.v1.GraphService/Transact"), v1::ACCESS_MODE_WRITE};
}

Pipeline Client::OpenPipeline(Pipeline::Handler handler, const PipelineOptions& options) {
  return {StartCall("/nexus.v1.GraphService/Pipeline"), std::move(handler), options};
}

ImportStream Client::BeginImport(const v1::ImportBegin& begin, ImportStream::SkipHandler on_skip) {
  return {StartCall("/nexus.v1.GraphService/Import"), begin, std::move(on_skip)};
}

void Client::Ping() {
  v1::PingResponse response;
  CallUnary(*connection_, "/nexus.v1.AdminService/Ping", timeout_, v1::PingRequest(), response);
}

v1::GetStatusResponse Client::GetStatus() {
  v1::GetStatusResponse response;
  CallUnary(*connection_, "/nexus.v1.AdminService/GetStatus", timeout_, v1::GetStatusRequest(),
            response);
  return response;
}

v1::CheckpointResponse Client::Checkpoint() {
  v1::CheckpointResponse response;
  CallUnary(*connection_, "/nexus.v1.AdminService/Checkpoint", timeout_, v1::CheckpointRequest(),
            response);
  return response;
}

v1::InspectResponse Client::Inspect(const v1::InspectRequest& request) {
  v1::InspectResponse response;
  CallUnary(*connection_, "/nexus.v1.AdminService/Inspect", timeout_, request, response);
  return response;
}

void Client::Run(Method method, const Message& request, Message& response) {
  CallUnary(*connection_, method.path, timeout_, request, response);
}

ResponseReader Client::Open(Method method, const Message& request) {
  const std::shared_ptr<Call> call = StartCall(method.path);
  call->Send(request);
  call->EndRequests();
  return [call](Message& response) { return call->Receive(response); };
}

std::unique_ptr<Call> Client::StartCall(const char* path) const {
  return std::make_unique<Call>(connection_, path, timeout_);
}

}  // namespace nexus::client
