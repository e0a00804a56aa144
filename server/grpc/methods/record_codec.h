// Between records in messages, in either encoding, and the properties of nodes.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include "base/value/limits.h"
#include "formats/packed/builder.h"
#include "formats/packed/names.h"
#include "nexus/v1/record_service.pb.h"
#include "server/grpc/methods/selection.h"

namespace nexus::rpc {

class RecordEncoder {
 public:
  // For any request with a `projection` and an `encoding`.
  template <typename Message>
  RecordEncoder(const GraphView& view, const Message& request)
      : RecordEncoder(view, request.has_projection() ? &request.projection() : nullptr,
                      request.encoding()) {}

  // Adds to `names` those of its packed fields that no earlier record had.
  void Encode(NodeId record, v1::Record& out, Names& names);

 private:
  RecordEncoder(const GraphView& view, const v1::Projection* projection,
                v1::RecordEncoding encoding);

  std::vector<Property> Read(NodeId record) const;
  void Pack(std::vector<Property>& fields, v1::Record& out, Names& names);

  const GraphView& view_;
  const std::optional<KeyId> id_key_;
  const bool packs_;
  std::optional<std::vector<KeyId>> keys_;  // Empty for all.
  packed::Builder builder_;
  packed::Names names_;
  absl::flat_hash_set<KeyId> named_;
};

class RecordDecoder {
 public:
  using InternKey = std::function<KeyId(std::string_view name)>;

  RecordDecoder(InternKey intern_key, const Limits& limits)
      : intern_key_(std::move(intern_key)), limits_(limits) {}

  void AddNames(const Names& names);
  // Replaces the contents of `fields`.
  void DecodeFields(const v1::Record& record, std::vector<Property>& fields);

 private:
  void Unpack(std::string_view bytes, std::vector<Property>& fields);
  Value Checked(Value value) const;

  const InternKey intern_key_;
  const Limits& limits_;
  packed::Names names_;
  uint64_t name_bytes_ = 0;
  absl::flat_hash_map<uint64_t, KeyId> key_of_hash_;
};

}  // namespace nexus::rpc
