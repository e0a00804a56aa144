// gRPC's standard reflection service. The library's own would buffer any message from anyone, and
// take a thread for each stream.
#include <google/protobuf/descriptor.pb.h>

#include "grpc/reflection/v1alpha/reflection.pb.h"
#include "server/grpc/handlers.h"
#include "server/grpc/routes.h"

namespace nexus::rpc {
namespace {

using google::protobuf::DescriptorPool;
using google::protobuf::FileDescriptor;
using Question = grpc::reflection::v1alpha::ServerReflectionRequest;
using Reflection = grpc::reflection::v1alpha::ServerReflectionResponse;

// With all that it imports. Returns false for null.
bool DescribeFile(const FileDescriptor* first, Reflection& answer) {
  if (first == nullptr) return false;
  std::vector files{first};
  for (size_t place = 0; place < files.size(); ++place) {
    const FileDescriptor& file = *files[place];
    google::protobuf::FileDescriptorProto described;
    file.CopyTo(&described);
    answer.mutable_file_descriptor_response()->add_file_descriptor_proto(
        described.SerializeAsString());
    for (int i = 0; i < file.dependency_count(); ++i) {
      if (std::ranges::count(files, file.dependency(i)) == 0) files.push_back(file.dependency(i));
    }
  }
  return true;
}

// Returns false if there is no such thing.
bool Reflect(const Question& question, Reflection& answer) {
  const DescriptorPool& pool = *DescriptorPool::generated_pool();
  switch (question.message_request_case()) {
    case Question::kFileByFilename:
      return DescribeFile(pool.FindFileByName(question.file_by_filename()), answer);
    case Question::kFileContainingSymbol:
      return DescribeFile(pool.FindFileContainingSymbol(question.file_containing_symbol()), answer);
    case Question::kAllExtensionNumbersOfType:
      // Nothing in the API has extensions.
      if (pool.FindMessageTypeByName(question.all_extension_numbers_of_type()) == nullptr) break;
      answer.mutable_all_extension_numbers_response()->set_base_type_name(
          question.all_extension_numbers_of_type());
      return true;
    case Question::kListServices:
      for (const std::string_view name : ServiceNames())
        answer.mutable_list_services_response()->add_service()->set_name(std::string(name));
      return true;
    case Question::kFileContainingExtension:
    case Question::MESSAGE_REQUEST_NOT_SET:
      break;
  }
  return false;
}

}  // namespace

service::Task<> ServeReflection(Call& call) {
  for (Question question;; question.Clear()) {
    const bool received = co_await call.Receive(question);
    if (!received) co_return;
    Reflection answer;
    answer.set_valid_host(question.host());
    *answer.mutable_original_request() = question;
    if (!Reflect(question, answer)) {
      answer.mutable_error_response()->set_error_code(grpc::NOT_FOUND);
      answer.mutable_error_response()->set_error_message("The server knows no such thing.");
    }
    call.Write(answer);
    co_await call.AwaitWritable();
  }
}

}  // namespace nexus::rpc
