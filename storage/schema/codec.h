// Definitions as bytes, for the WAL and the catalog. docs/storage-format.md specifies them.
#pragma once

#include "base/bytes.h"
#include "storage/schema/schema.h"

namespace nexus {

void EncodeDefinition(Encoder& out, const IndexDefinition& index);
void EncodeDefinition(Encoder& out, const ConstraintDefinition& constraint);

IndexDefinition DecodeIndex(Decoder& in);
ConstraintDefinition DecodeConstraint(Decoder& in);

}  // namespace nexus
