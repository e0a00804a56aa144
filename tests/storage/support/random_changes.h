#pragma once

#include <random>

#include "storage/database.h"
#include "tests/storage/support/model.h"

namespace nexus::test {

// Makes random changes to a graph and the same ones to its model. The seed decides them all.
class RandomChanges {
 public:
  explicit RandomChanges(uint64_t seed) : random_(seed) {}

  uint64_t Below(uint64_t bound) { return random_() % bound; }

  // Of any type, and now and then long enough to be compressed or to cross pages.
  Value AnyValue(int depth = 0);

  // Changes of every kind. At least one of them changes something.
  void Change(WriteTransaction& transaction, Model& model, int count);

  // Creates an index on what the other changes write, or now and then drops one.
  void ChangeIndexes(WriteTransaction& transaction, Model& model);

  void Load(BulkLoad& load, Model& model, int nodes, int relationships);

 private:
  void ChangeOnce(WriteTransaction& transaction, Model& model);
  void DeleteNode(WriteTransaction& transaction, Model& model, NodeId node);
  void NoteUpdate(Model& model, NodeId node);

  template <typename Writer>
  void CreateNode(Writer& writer, Model& model);
  template <typename Writer>
  void CreateRelationship(Writer& writer, Model& model);
  template <typename Writer>
  std::vector<Property> NewProperties(Writer& writer, ModelProperties& properties, int most);
  // Returns whether anything changed.
  template <typename Id>
  bool ChangeProperty(WriteTransaction& transaction, Id owner, ModelProperties& properties);
  // The lowest ids come up most, which makes dense nodes.
  template <typename Id, typename Item>
  Id Pick(const std::map<Id, Item>& items);

  std::string Text();
  std::string Label() { return fmt::format("L{}", Below(4) == 0 ? Below(150) : Below(4)); }
  std::string Key() { return fmt::format("k{}", Below(8)); }

  std::mt19937_64 random_;
  std::set<NodeId> versioned_;  // Those whose version this transaction has settled.
};

}  // namespace nexus::test
