// Values as text.
#pragma once

#include <string>

#include "cypher/value/datum.h"

namespace nexus::cypher {

// As toString() gives it, for anything but a null, list, map, bytes, node, relationship or path.
std::string ScalarText(const Datum& scalar);

// A temporal value or a duration as openCypher shows it in a result: 12:30 and 12:30:00.250, where
// toString() gives 12:30:00 and 12:30:00.25.
std::string TemporalText(const Datum& value);

// As Cypher would read it back: 'it\'s', [1, 2.0], {a: null}, date('2020-01-31'). A node is (7),
// and a relationship [7].
std::string LiteralText(const Datum& datum);

// In backticks, if it needs them.
std::string NameText(std::string_view name);

// What elementId() gives, and back: null for a text that is no element id. The element may not
// exist.
std::string ElementId(const Datum& entity);
Datum ParseElementId(std::string_view text);

}  // namespace nexus::cypher
