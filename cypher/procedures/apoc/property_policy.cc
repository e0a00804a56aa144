#include "cypher/procedures/apoc/property_policy.h"

#include <algorithm>

#include "cypher/procedures/apoc/graph_writing.h"

namespace nexus::cypher::apoc {

PropertyPolicy::PropertyPolicy(const Config& config, Context& context)
    : context_(context),
      modes_(config["properties"]),
      always_lists_(config.Flag("singleElementAsArray", false)) {}

PropertyPolicy::Mode PropertyPolicy::ModeFor(Kind kind, std::string_view key) {
  if (modes_.is_null()) return kind == Kind::kNode ? Mode::kOverwrite : Mode::kCombine;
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

std::optional<Datum> PropertyPolicy::NewValue(Kind kind, const Datum& own, const Entry& other) {
  const Mode mode = own.is_null() ? Mode::kOverwrite : ModeFor(kind, other.key);
  if (mode == Mode::kDiscard) return std::nullopt;
  if (mode == Mode::kOverwrite) return other.value;
  Tally all(AsItems(own));
  for (const Datum& item : AsItems(other.value)) all.Add(item);
  return all.values().size() == 1 && !always_lists_ ? all.values()[0] : ListOf(all.values());
}

void PropertyPolicy::MergeInto(const Datum& entity, const Datum& properties) {
  for (const Entry& entry : properties.map()) {
    if (const auto value = NewValue(entity.kind(), context_.Property(entity, entry.key), entry))
      SetProperty(entity, entry.key, *value, context_);
  }
}

Datum PropertyPolicy::Merged(Kind kind, const Datum& own, const Datum& properties) {
  context_.Tick(1 + own.weight() / 64);
  Entries all = EntriesOf(own);
  for (const Entry& entry : properties.map()) {
    if (auto value = NewValue(kind, ValueAt(own, entry.key), entry))
      all.push_back({entry.key, *std::move(value)});
  }
  return Datum::Map(std::move(all));
}

}  // namespace nexus::cypher::apoc
