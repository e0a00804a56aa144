#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/scheduler/cancellation.h"
#include "base/value/limits.h"
#include "nexus/v1/import.pb.h"
#include "server/grpc/import/key_map.h"
#include "storage/graph/graph_view.h"

namespace nexus::rpc {

struct KeySpace {
  KeyMap imported;
  std::vector<v1::KeyBinding> bindings;  // Where its stored nodes are.
  std::vector<const KeyMap*> stored;     // One for each binding, as they come to be needed.
};

// Every key that an import knows: those of its own nodes and, read on first use, of stored ones.
// Together they may take max_transaction_bytes. References that it returns last as long as it does.
class KeySpaces {
 public:
  // `given` replace the remembered bindings of their key spaces.
  KeySpaces(const GraphView& before,
            const google::protobuf::RepeatedPtrField<v1::KeyBinding>& given, const Limits& limits,
            const Cancellation& cancellation);

  KeySpace& Named(const std::string& name);

  void AddImported(KeySpace& space, const Key& key, NodeId node) { Add(space.imported, key, node); }

  // KeyMap::kSeveral if more than one stored node has the key.
  std::optional<NodeId> FindStored(KeySpace& space, const Key& key);

  // The stored nodes with the binding's labels, by its property.
  const KeyMap& StoredKeys(const v1::KeyBinding& binding);

 private:
  void Add(KeyMap& map, const Key& key, NodeId node);
  void Charge(uint64_t bytes);

  const GraphView& before_;
  const Limits& limits_;
  const Cancellation& cancellation_;
  std::map<std::string, KeySpace> spaces_;
  std::map<std::vector<std::string>, KeyMap> stored_;  // By labels, then property.
  uint64_t memory_bytes_ = 0;
};

}  // namespace nexus::rpc
