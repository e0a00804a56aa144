#include "proto/parse.h"

#include <fmt/format.h>
#include <google/protobuf/descriptor.h>
#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/wire_format_lite.h>
#include <grpcpp/support/proto_buffer_reader.h>

#include <string>

namespace nexus::proto {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::internal::WireFormatLite;
using google::protobuf::io::CodedInputStream;

v1::Error MakeError(v1::ErrorCode code, const std::string& message) {
  v1::Error error;
  error.set_code(code);
  error.set_message(message);
  return error;
}

v1::Error Malformed(const Descriptor& type) {
  return MakeError(v1::ERROR_CODE_INVALID_ARGUMENT,
                   fmt::format("The message is not a well-formed {}.", type.full_name()));
}

// Protobuf only says that parsing failed, so this walks the bytes again for the cause.
std::optional<v1::Error> FindFault(CodedInputStream& input, const Descriptor& type, int depth) {
  if (depth > kMaxMessageDepth) {
    return MakeError(v1::ERROR_CODE_LIMIT_EXCEEDED,
                     fmt::format("A value nests more than {} deep, which is past the most that "
                                 "max_nesting_depth can allow.",
                                 kMaxValueDepth));
  }
  while (const uint32_t tag = input.ReadTag()) {
    const FieldDescriptor* field = type.FindFieldByNumber(WireFormatLite::GetTagFieldNumber(tag));
    const bool delimited = field != nullptr && WireFormatLite::GetTagWireType(tag) ==
                                                   WireFormatLite::WIRETYPE_LENGTH_DELIMITED;
    if (delimited && field->type() == FieldDescriptor::TYPE_MESSAGE) {
      const CodedInputStream::Limit limit = input.ReadLengthAndPushLimit();
      if (auto fault = FindFault(input, *field->message_type(), depth + 1)) return fault;
      if (!input.CheckEntireMessageConsumedAndPopLimit(limit)) return Malformed(type);
    } else if (delimited && field->type() == FieldDescriptor::TYPE_STRING) {
      std::string text;
      if (!WireFormatLite::ReadString(&input, &text)) return Malformed(type);
      if (!google::protobuf::internal::IsStructurallyValidUTF8(text)) {
        return MakeError(v1::ERROR_CODE_INVALID_ARGUMENT,
                         fmt::format("The field {} is not valid UTF-8.", field->full_name()));
      }
    } else if (!WireFormatLite::SkipField(&input, tag)) {
      return Malformed(type);
    }
  }
  return std::nullopt;
}

bool TryParse(grpc::ByteBuffer& buffer, google::protobuf::Message& message) {
  grpc::ProtoBufferReader reader(&buffer);
  CodedInputStream input(&reader);
  input.SetRecursionLimit(kMaxMessageDepth);
  return reader.status().ok() && message.MergeFromCodedStream(&input) &&
         input.ConsumedEntireMessage();
}

v1::Error Diagnose(grpc::ByteBuffer& buffer, const Descriptor& type) {
  grpc::ProtoBufferReader reader(&buffer);
  CodedInputStream input(&reader);
  input.PushLimit(static_cast<int>(buffer.Length()));
  return FindFault(input, type, 0).value_or(Malformed(type));
}

}  // namespace

std::optional<v1::Error> Parse(grpc::ByteBuffer& buffer, google::protobuf::Message& message) {
  std::optional<v1::Error> failure;
  if (!TryParse(buffer, message)) failure = Diagnose(buffer, *message.GetDescriptor());
  buffer.Clear();
  return failure;
}

}  // namespace nexus::proto
