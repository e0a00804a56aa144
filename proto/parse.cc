#include "proto/parse.h"

#include <fmt/format.h>
#include <google/protobuf/descriptor.h>
#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/wire_format_lite.h>
#include <grpcpp/support/proto_buffer_reader.h>

#include <string>
#include <utility>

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

// Ends early, and keeps the exception, once `check` throws: Protobuf's parser must not see that.
class CheckedReader final : public google::protobuf::io::ZeroCopyInputStream {
 public:
  CheckedReader(ZeroCopyInputStream& source, const std::function<void()>& check)
      : source_(source), check_(check) {}

  bool Next(const void** data, int* size) override {
    constexpr int kPieceBytes = 16 << 10;
    try {
      if (!failure_) check_();
    } catch (...) {
      failure_ = std::current_exception();
    }
    if (failure_ || !source_.Next(data, size)) return false;
    if (*size > kPieceBytes) source_.BackUp(std::exchange(*size, kPieceBytes) - kPieceBytes);
    return true;
  }
  // The parser gives back only what follows the message, and nothing reads that.
  void BackUp(int) override {}
  bool Skip(int count) override { return source_.Skip(count); }
  int64_t ByteCount() const override { return source_.ByteCount(); }

  void RethrowFailure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  ZeroCopyInputStream& source_;
  const std::function<void()>& check_;
  std::exception_ptr failure_;
};

bool TryParse(google::protobuf::io::ZeroCopyInputStream& bytes,
              google::protobuf::Message& message) {
  CodedInputStream input(&bytes);
  input.SetRecursionLimit(kMaxMessageDepth);
  return message.MergeFromCodedStream(&input) && input.ConsumedEntireMessage();
}

bool TryParse(grpc::ByteBuffer& buffer, google::protobuf::Message& message,
              const std::function<void()>& check) {
  grpc::ProtoBufferReader reader(&buffer);
  if (!reader.status().ok()) return false;
  if (!check) return TryParse(reader, message);
  CheckedReader checked(reader, check);
  const bool is_parsed = TryParse(checked, message);
  checked.RethrowFailure();
  return is_parsed;
}

v1::Error Diagnose(grpc::ByteBuffer& buffer, const Descriptor& type) {
  grpc::ProtoBufferReader reader(&buffer);
  CodedInputStream input(&reader);
  input.PushLimit(static_cast<int>(buffer.Length()));
  return FindFault(input, type, 0).value_or(Malformed(type));
}

}  // namespace

std::optional<v1::Error> Parse(grpc::ByteBuffer& buffer, google::protobuf::Message& message) {
  return Parse(buffer, message, nullptr);
}

std::optional<v1::Error> Parse(grpc::ByteBuffer& buffer, google::protobuf::Message& message,
                               const std::function<void()>& check) {
  std::optional<v1::Error> failure;
  if (!TryParse(buffer, message, check)) failure = Diagnose(buffer, *message.GetDescriptor());
  buffer.Clear();
  return failure;
}

}  // namespace nexus::proto
