#pragma once

#include "cypher/logical/plan.h"
#include "cypher/runtime/deferred_writes.h"

namespace nexus::cypher {

class Execution;

// Makes one row's changes to the graph, and counts them.
class Mutator {
 public:
  explicit Mutator(Execution& run) : run_(run) {}

  // The row's slots must be constant, and those of the new elements become so.
  void Create(const logical::Create& create);
  void Update(const logical::Update& update, size_t row);
  // A step that has called Update must call this before it passes its rows on.
  void StoreDeferred();
  void Delete(const logical::Delete& deletion, size_t row);

  // A query may delete a node before its relationships. This removes such nodes once those are
  // gone.
  void RetryDeletions();
  // Throws if a deleted node still has relationships, a unique key is used twice, or a vector does
  // not fit its index.
  void RunDeferredChecks();
  void WarnOfSkippedValues();
  // For a rollback.
  void Abandon();

 private:
  std::vector<uint32_t> Intern(const logical::Names& names, NameKind kind, size_t row);
  void GatherProperties(const logical::Create::Element& element, bool refuses_nulls);
  Datum CreateElement(const logical::Create::Element& element);
  // Applies one change, with the later ones that have `joins_previous`.
  void Change(std::span<const logical::Update::Change> changes, size_t row);
  std::optional<KeyId> KeyOf(const logical::Names& key, bool adds, size_t row);
  void ChangeLabels(const logical::Update::Change& change, NodeId node, size_t row);
  void SetAll(const Datum& owner, const Datum& source, bool replaces);
  void Set(const Datum& owner, KeyId key, const Datum& value);
  void Defer(DeferredWrites::Write write);
  bool Store(const Datum& owner, KeyId key, const Datum& value);
  void DeleteNode(NodeId node, bool detach);
  void DeleteRelationship(RelId relationship);
  bool TryToDelete(NodeId node);

  Execution& run_;
  std::vector<Property> properties_;
  Buffer<std::tuple<const logical::Update::Change*, KeyId, Datum>> assignments_;
  Buffer<NodeId> undeleted_;
};

}  // namespace nexus::cypher
