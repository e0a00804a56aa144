// Times queries for the Python benchmarks, whose own gRPC takes ten times as long as a short query.
// Each line in is some QueryRequests in hex. Each line out is, for each, its nanoseconds and its
// response in hex.
#include <absl/strings/escaping.h>
#include <absl/strings/str_split.h>
#include <grpcpp/grpcpp.h>

#include <chrono>
#include <iostream>

#include "nexus/v1/graph_service.grpc.pb.h"

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "Usage: nexus_query_client HOST:PORT\n";
    return 2;
  }
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  nexus::v1::GraphService::Stub graph(
      grpc::CreateCustomChannel(argv[1], grpc::InsecureChannelCredentials(), arguments));
  for (std::string line; std::getline(std::cin, line); std::cout << '\n' << std::flush) {
    for (const absl::string_view hex : absl::StrSplit(line, ' ')) {
      nexus::v1::QueryRequest request;
      nexus::v1::QueryResponse response;
      if (!request.ParseFromString(absl::HexStringToBytes(hex))) return 1;
      const auto start = std::chrono::steady_clock::now();
      grpc::ClientContext context;
      const grpc::Status status = graph.Query(&context, request, &response);
      const std::chrono::nanoseconds time = std::chrono::steady_clock::now() - start;
      if (!status.ok()) {
        std::cerr << status.error_message() << '\n';
        return 1;
      }
      std::cout << time.count() << ':' << absl::BytesToHexString(response.SerializeAsString())
                << ' ';
    }
  }
  return 0;
}
