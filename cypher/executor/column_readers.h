#pragma once

#include <absl/container/flat_hash_map.h>

#include "cypher/executor/label_reader.h"
#include "cypher/executor/property_reader.h"

namespace nexus::cypher {

// The readers of properties and labels that one worker's operators share. Each is ready for use
// until the query writes.
class ColumnReaders {
 public:
  explicit ColumnReaders(Context& context) : context_(context) {}

  PropertyReader& Of(Kind owner, KeyId key) {
    std::unique_ptr<PropertyReader>& reader = properties_[{owner, key}];
    if (reader == nullptr) reader = std::make_unique<PropertyReader>(context_, owner, key);
    reader->Refresh();
    return *reader;
  }

  LabelReader& Of(LabelId label) {
    std::unique_ptr<LabelReader>& reader = labels_[label];
    if (reader == nullptr) reader = std::make_unique<LabelReader>(context_, label);
    reader->Refresh();
    return *reader;
  }

 private:
  Context& context_;
  absl::flat_hash_map<std::pair<Kind, KeyId>, std::unique_ptr<PropertyReader>> properties_;
  absl::flat_hash_map<LabelId, std::unique_ptr<LabelReader>> labels_;
};

}  // namespace nexus::cypher
