#include "cypher/procedures/apoc/property_policy.h"

#include <algorithm>

#include "cypher/procedures/apoc/graph_writing.h"

namespace nexus::cypher::apoc {

PropertyPolicy::PropertyPolicy(const Config& config, Context& context)
    : context_(context),
      modes_(config["properties"]),
      always_lists_(config.Flag("singleElementAsArray", false)) {}

PropertyPolicy::Mode PropertyPolicy::ModeFor(const Datum& entity, std::string_view key) {
  if (modes_.is_null()) return entity.is(Kind::kNode) ? Mode::kOverwrite : Mode::kCombine;
  Datum name = modes_;
  if (modes_.is(Kind::kMap)) {
    name = ValueAt(modes_, key);
    for (const auto& [pattern, mode] : modes_.map()) {
      if (name.is_null() && pattern != ".*" && matcher_.Matches(key, pattern, context_))
        name = mode;
    }
    if (name.is_null()) name = ValueAt(modes_, ".*");
    if (name.is_null()) return Mode::kOverwrite;
  }
  if (!name.is(Kind::kString))
    throw WrongType("The option properties must be a STRING, or a MAP of those.");
  const size_t choice = Choose("way to merge a property", name.string(),
                               {"discard", "combine", "overwrite", "override"});
  return static_cast<Mode>(std::min<size_t>(choice, Raw(Mode::kOverwrite)));
}

void PropertyPolicy::MergeInto(const Datum& entity, const Datum& properties) {
  for (auto [key, value] : properties.map()) {
    const Datum own = context_.Property(entity, key);
    const Mode mode = own.is_null() ? Mode::kOverwrite : ModeFor(entity, key);
    if (mode == Mode::kDiscard) continue;
    if (mode == Mode::kCombine) {
      Tally all(AsItems(own));
      for (const Datum& item : AsItems(value)) all.Add(item);
      value = all.values().size() == 1 && !always_lists_ ? all.values()[0] : ListOf(all.values());
    }
    SetProperty(entity, key, value, context_);
  }
}

}  // namespace nexus::cypher::apoc
