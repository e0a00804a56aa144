#include "server/grpc/import/key_bindings.h"

#include <google/protobuf/util/json_util.h>

#include <set>

#include "base/error.h"

namespace nexus::rpc {
namespace {

constexpr std::string_view kPrefix = "import.key_binding/";

std::string ToJson(const v1::KeyBinding& binding) {
  google::protobuf::util::JsonPrintOptions options;
  options.always_print_primitive_fields = true;
  options.preserve_proto_field_names = true;
  std::string json;
  if (!google::protobuf::util::MessageToJsonString(binding, &json, options).ok()) {
    throw Error(ErrorCode::kInternal, "The binding of the key space {} cannot be encoded.",
                Quoted(binding.key_space()));
  }
  return json;
}

}  // namespace

v1::KeyBinding MakeKeyBinding(const std::string& key_space,
                              const google::protobuf::RepeatedPtrField<std::string>& labels,
                              const std::string& property) {
  v1::KeyBinding binding;
  binding.set_key_space(key_space);
  for (const std::string& label : std::set(labels.begin(), labels.end())) binding.add_labels(label);
  binding.set_property(property);
  return binding;
}

std::vector<v1::KeyBinding> LoadKeyBindings(const GraphView& view) {
  google::protobuf::util::JsonParseOptions options;
  options.ignore_unknown_fields = true;
  std::vector<v1::KeyBinding> bindings;
  for (const auto& [name, text] : view.definitions()) {
    if (!name.starts_with(kPrefix)) continue;
    if (!google::protobuf::util::JsonStringToMessage(text, &bindings.emplace_back(), options)
             .ok()) {
      throw Error(ErrorCode::kDataDamaged, "The definition {} in catalog.mdb is no key binding.",
                  Quoted(name));
    }
  }
  return bindings;
}

void StoreKeyBindings(std::span<const v1::KeyBinding> bindings, const ImportWriter& writer) {
  std::set<std::string> known;
  for (const v1::KeyBinding& binding : LoadKeyBindings(writer.stored()))
    known.insert(ToJson(binding));
  uint64_t number = 0;
  for (const v1::KeyBinding& binding : bindings) {
    const auto [json, is_new] = known.insert(ToJson(binding));
    if (!is_new) continue;
    std::string name;
    do {
      name = fmt::format("{}{}", kPrefix, number++);
    } while (writer.stored().definitions().contains(name));
    writer.SetDefinition(name, *json);
  }
}

}  // namespace nexus::rpc
