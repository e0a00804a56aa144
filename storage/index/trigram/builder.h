#pragma once

#include "storage/index/text/version.h"

namespace nexus::trigram {

// It takes strings alone. A document's length is its number of distinct codes.
std::unique_ptr<text::Builder> MakeBuilder(const IndexDefinition& index);

// Empty if the entity's property is no string.
std::optional<std::string> ReadText(const StoredEntity& entity, KeyId key);

}  // namespace nexus::trigram
