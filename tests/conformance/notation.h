#pragma once

#include "cypher/value/datum.h"

namespace nexus::test {

// Reads a value as the conformance suite writes it, without the engine's parser. A node,
// relationship or path becomes bytes that hold its text, as in an Answer.
cypher::Datum ReadNotation(std::string_view text);

}  // namespace nexus::test
