// Vectors and EdgeVec's metadata, as property values.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "client/cli/output/message_json.h"
#include "client/cli/vectors/vector_index.h"
#include "formats/vectors/metadata.h"

namespace nexus::cli {

// The property that holds a file's id of a vector.
inline constexpr const char* kIdProperty = "id";
// The metadata key under which an export keeps an `id` that cannot be EdgeVec's own.
inline constexpr const char* kKeptIdKey = "nexus_id";

// Of a vector, or of a list of numbers; neither may be empty.
std::optional<std::vector<float>> VectorOf(const v1::Value& value);
std::optional<std::vector<float>> VectorOf(const PropertyMap& properties, const std::string& key);

// Why an index would refuse a vector, as a clause. The server checks too, but knows of no files.
std::optional<std::string> FaultOf(std::span<const float> vector, const IndexDefinition& index);

v1::Value ValueOf(formats::MetadataValue value);
// Empty if EdgeVec has no such type.
std::optional<formats::MetadataValue> MetadataOf(const v1::Value& value);

}  // namespace nexus::cli
