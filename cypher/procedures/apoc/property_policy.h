// The option `properties` of apoc.refactor: what becomes of a key that two merged entities both
// have.
#pragma once

#include "cypher/functions/regex_matcher.h"
#include "cypher/procedures/apoc/values.h"

namespace nexus::cypher::apoc {

// The map of options must outlive this.
class PropertyPolicy {
 public:
  PropertyPolicy(const Config& config, Context& context);

  // Adds a map of properties to those of the entity.
  void MergeInto(const Datum& entity, const Datum& properties);
  // Likewise, to the map of an entity of that kind.
  Datum Merged(Kind kind, const Datum& own, const Datum& properties);

 private:
  enum class Mode : uint8_t { kDiscard, kCombine, kOverwrite };

  Mode ModeFor(Kind kind, std::string_view key);
  // Nothing if it keeps its own.
  std::optional<Datum> NewValue(Kind kind, const Datum& own, const Entry& other);

  Context& context_;
  // The name of a mode, or a map from keys and regular expressions to those.
  const Datum& modes_;
  const bool always_lists_;
  RegexMatcher matcher_;
};

}  // namespace nexus::cypher::apoc
