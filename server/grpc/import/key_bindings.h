// The key bindings that a database remembers. This is stored format, which docs/api.md specifies:
// each is a definition named "import.key_binding/N", whose text is the KeyBinding as JSON.
#pragma once

#include <span>
#include <vector>

#include "nexus/v1/import.pb.h"
#include "server/grpc/import/import_writer.h"

namespace nexus::rpc {

// With its labels sorted and without repeats, so that equal bindings are equal messages.
v1::KeyBinding MakeKeyBinding(const std::string& key_space,
                              const google::protobuf::RepeatedPtrField<std::string>& labels,
                              const std::string& property);

std::vector<v1::KeyBinding> LoadKeyBindings(const GraphView& view);

// Adds those that the database does not remember yet.
void StoreKeyBindings(std::span<const v1::KeyBinding> bindings, const ImportWriter& writer);

}  // namespace nexus::rpc
