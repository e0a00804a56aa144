#include "server/grpc/methods/record_codec.h"

#include "base/sorted_entries.h"
#include "base/value/debug_text.h"
#include "formats/packed/view.h"
#include "proto/value_codec.h"
#include "storage/records/table.h"

namespace nexus::rpc {
namespace {

// Runs the action, and names the field in any error.
void InField(std::string_view name, const auto& action) {
  try {
    action();
  } catch (const Error& error) {
    throw Error(error.code(), "Field {}: {}", Quoted(name), error.what());
  }
}

}  // namespace

RecordEncoder::RecordEncoder(const GraphView& view, const v1::Projection* projection,
                             v1::RecordEncoding encoding)
    : view_(view),
      id_key_(view.FindKey(records::kIdKey)),
      packs_(encoding == v1::RECORD_ENCODING_PACKED) {
  if (!v1::RecordEncoding_IsValid(encoding)) {
    throw Error(ErrorCode::kInvalidArgument, "The encoding is none that this server knows.");
  }
  if (projection == nullptr) return;
  keys_ = KnownIds(view, &GraphView::FindKey, projection->keys());
  if (id_key_ && !std::ranges::binary_search(*keys_, *id_key_)) keys_->push_back(*id_key_);
}

std::vector<Property> RecordEncoder::Read(NodeId record) const {
  if (!keys_) return view_.Properties(record);
  std::vector<Property> properties;
  for (const KeyId key : *keys_) {
    if (auto value = view_.FindProperty(record, key))
      properties.push_back({key, *std::move(value)});
  }
  return properties;
}

void RecordEncoder::Encode(NodeId record, v1::Record& out, Names& names) {
  out.set_node_id(Raw(record));
  out.set_version(view_.Version(record).value());
  std::vector<Property> fields = Read(record);
  const auto id = std::ranges::find(fields, id_key_, &Property::key);
  NEXUS_ASSERT(id != fields.end());
  proto::EncodeValue(std::move(id->value), *out.mutable_id());
  fields.erase(id);
  if (packs_) return Pack(fields, out, names);
  for (auto& [key, value] : fields) {
    proto::EncodeValue(std::move(value), (*out.mutable_fields())[std::string(view_.Name(key))]);
  }
}

void RecordEncoder::Pack(std::vector<Property>& fields, v1::Record& out, Names& names) {
  try {
    for (Property& field : fields) {
      const std::string_view name = view_.Name(field.key);
      InField(name, [&] {
        if (named_.insert(field.key).second && names_.Add(name)) names.Add()->assign(name);
        builder_.Add(name, field.value);
      });
    }
    out.mutable_packed()->assign(builder_.Finish());
  } catch (const packed::Fault&) {
    throw;  // Of the record as a whole, so there is no field to leave out.
  } catch (const Error& error) {
    throw Error(error.code(), "Record {}: {} Leave it out, or read the record as values.",
                DebugText(proto::DecodeValue(out.id())), error.what());
  }
}

void RecordDecoder::AddNames(const Names& names) {
  constexpr size_t kOverheadBytes = 96;
  for (const std::string& name : names) {
    CheckName("field", name, limits_);
    InField(name, [&] { name_bytes_ += names_.Add(name) ? name.size() + kOverheadBytes : 0; });
    if (name_bytes_ > limits_.max_transaction_bytes) {
      throw Error(ErrorCode::kLimitExceeded, "The names take more than max_transaction_bytes ({}).",
                  limits_.max_transaction_bytes);
    }
  }
}

Value RecordDecoder::Checked(Value value) const {
  CheckValue(value, limits_);  // The engine does too, but could not say which field.
  return value;
}

void RecordDecoder::DecodeFields(const v1::Record& record, std::vector<Property>& fields) {
  fields.clear();
  if (record.packed().empty()) {
    for (const auto* entry : SortedEntries(record.fields())) {
      InField(entry->first, [&] {
        fields.push_back({intern_key_(entry->first), Checked(proto::DecodeValue(entry->second))});
      });
    }
    return;
  }
  if (!record.fields().empty()) {
    throw Error(ErrorCode::kInvalidArgument, "The record has both `fields` and `packed`.");
  }
  Unpack(record.packed(), fields);
}

void RecordDecoder::Unpack(std::string_view bytes, std::vector<Property>& fields) {
  const packed::View view(bytes);
  for (uint32_t place = 0; place < view.size(); ++place) {
    const packed::Slot slot = view.SlotAt(place);
    const std::string& name = names_[slot.hash];
    InField(name, [&] {
      if (view[slot].bytes().size() > limits_.max_value_bytes) {
        throw Error(ErrorCode::kLimitExceeded, "The value is larger than max_value_bytes ({}).",
                    limits_.max_value_bytes);
      }
      auto key = key_of_hash_.find(slot.hash);
      if (key == key_of_hash_.end()) key = key_of_hash_.emplace(slot.hash, intern_key_(name)).first;
      fields.push_back({key->second, Checked(view[slot].Decode(RequireMemory))});
    });
  }
}

}  // namespace nexus::rpc
