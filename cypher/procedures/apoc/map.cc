// apoc.map.
#include <algorithm>

#include "cypher/functions/unicode.h"
#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/graph_reading.h"
#include "cypher/procedures/apoc/java_text.h"
#include "cypher/procedures/node_scans.h"

namespace nexus::cypher::apoc {
namespace {

// Each of these gives `base`, which may be null, with more entries.

void AddEntry(Entries& entries, const Datum& key, const Datum& value) {
  if (!key.is_null()) entries.push_back({JavaText(key), value});
}

Datum WithPairs(const Datum& base, const Datum& pairs) {
  Entries entries = EntriesOf(base);
  for (const Datum& pair : ItemsOf(pairs)) {
    const Arguments parts = ItemsOf(pair);
    if (!parts.empty()) AddEntry(entries, parts[0], parts.size() > 1 ? parts[1] : Datum());
  }
  return Datum::Map(std::move(entries));
}

Datum WithLists(const Datum& base, const Datum& keys, const Datum& values) {
  if (keys.is_null() || values.is_null() || keys.list().size() != values.list().size())
    throw InvalidArgument("The keys and the values must be lists of one size.");
  Entries entries = EntriesOf(base);
  for (size_t i = 0; i < keys.list().size(); ++i)
    AddEntry(entries, keys.list()[i], values.list()[i]);
  return Datum::Map(std::move(entries));
}

Datum WithAlternating(const Datum& base, const Datum& list) {
  const Arguments items = ItemsOf(list);
  if (items.size() % 2 != 0) throw InvalidArgument("The last key of the list has no value.");
  Entries entries = EntriesOf(base);
  for (size_t i = 0; i < items.size(); i += 2) AddEntry(entries, items[i], items[i + 1]);
  return Datum::Map(std::move(entries));
}

Datum WithKey(Arguments in, Context&) { return WithAlternating(in[0], ListOf(in.subspan(1))); }

Datum MergedMaps(Arguments maps) {
  Entries entries;
  for (const Datum& map : maps)
    entries.insert(entries.end(), EntriesOf(map).begin(), EntriesOf(map).end());
  return Datum::Map(std::move(entries));
}

Datum GroupedByKey(Arguments in, bool keeps_all, Context& context) {
  ChargedMap<std::string, Items> groups;
  for (const Datum& item : in[0].list()) {
    const Datum key = FieldOf(item, in[1].string(), context);
    if (!key.is_null()) groups[JavaText(key)].push_back(item);
  }
  Entries entries;
  for (auto& [key, items] : groups)
    entries.push_back({key, keeps_all ? Datum::List(std::move(items)) : items.back()});
  return Datum::Map(std::move(entries));
}

Datum NodesByProperty(Arguments in, Context& context) {
  Entries entries;
  if (const std::optional<LabelId> label = context.view().FindLabel(in[0].string())) {
    ForEachNode(context, label, [&](NodeId id) {
      const Datum node = Datum::Of(id);
      if (!context.IsDeleted(node)) AddEntry(entries, context.Property(node, in[1].string()), node);
    });
  }
  return Datum::Map(std::move(entries));
}

Datum ValueOr(const Datum& map, const Datum& key, const Datum& otherwise, bool fails) {
  if (const Datum* found = map.Find(NotNull(key).string())) return *found;
  if (fails && otherwise.is_null())
    throw InvalidArgument("The map has no key {}, and there is no default.", Quoted(key.string()));
  return otherwise;
}

Datum ValuesOr(Arguments in, Context&) {
  const Arguments defaults = in[2].list();
  Items values;
  for (const Datum& key : in[1].list()) {
    const Datum otherwise = values.size() < defaults.size() ? defaults[values.size()] : Datum();
    values.push_back(ValueOr(in[0], key, otherwise, in[3].boolean()));
  }
  return Datum::List(std::move(values));
}

Datum Cleaned(Arguments in, Context&) {
  const Tally keys(ItemsOf(in[1]));
  // Java's 0 is not its 0.0. A value also goes if its text is listed.
  Tally floats;
  Tally others;
  for (const Datum& value : ItemsOf(in[2])) (value.is(Kind::kFloat) ? floats : others).Add(value);
  Entries kept;
  for (const auto& [key, value] : in[0].map()) {
    if (value.is_null() || keys.Has(Datum::String(key)) ||
        (value.is(Kind::kFloat) ? floats : others).Has(value) ||
        (!others.values().empty() && others.Has(Datum::String(JavaText(value))))) {
      continue;
    }
    kept.push_back({key, value});
  }
  return Datum::Map(std::move(kept));
}

// With `recurses`, the maps and lists that are then empty go too.
Datum WithoutKeys(const Datum& map, const Tally& keys, bool recurses) {
  Entries kept;
  for (auto [key, value] : map.map()) {
    if (keys.Has(Datum::String(key))) continue;
    if (recurses && value.is(Kind::kMap)) {
      value = WithoutKeys(value, keys, true);
      if (value.map().empty()) continue;
    } else if (recurses && value.is(Kind::kList)) {
      Items items;
      for (const Datum& item : value.list()) {
        items.push_back(item.is(Kind::kMap) ? WithoutKeys(item, keys, true) : item);
        if (item.is(Kind::kMap) && items.back().map().empty()) items.pop_back();
      }
      if (items.empty()) continue;
      value = Datum::List(std::move(items));
    }
    kept.push_back({key, value});
  }
  return Datum::Map(std::move(kept));
}

Datum RemoveKeys(Arguments in, Context&) {
  return WithoutKeys(in[0], Tally(AsItems(in[1])), Config(in[2]).Flag("recursive", false));
}

void FlattenMap(const Datum& map, const std::string& prefix, std::string_view delimiter,
                Entries& out, size_t& key_bytes) {
  for (const auto& [key, value] : map.map()) {
    MemoryBudget::Require(key_bytes += prefix.size() + key.size() + delimiter.size());
    if (value.is(Kind::kMap)) {
      FlattenMap(value, prefix + key + std::string(delimiter), delimiter, out, key_bytes);
    } else {
      out.push_back({prefix + key, value});
    }
  }
}

// The keys are sorted, so those with one beginning lie together. All share the first `skipped`
// bytes.
Datum Unflattened(std::span<const Entry> entries, size_t skipped, std::string_view delimiter,
                  uint32_t depth, Context& context) {
  MemoryBudget::CheckShape(depth, 0);
  Entries nested;
  while (!entries.empty()) {
    const std::string_view rest = std::string_view(entries[0].key).substr(skipped);
    const size_t end = Search(rest, delimiter);
    size_t count = 1;
    Datum value = entries[0].value;
    if (end != std::string_view::npos) {
      const std::string_view head = rest.substr(0, end + delimiter.size());
      while (count < entries.size() && entries[count].key.compare(skipped, head.size(), head) == 0)
        ++count;
      value =
          Unflattened(entries.first(count), skipped + head.size(), delimiter, depth + 1, context);
    }
    context.Tick(count);
    nested.push_back({std::string(rest.substr(0, end)), std::move(value)});
    entries = entries.subspan(count);
  }
  return Datum::Map(std::move(nested));
}

using Updates = std::unordered_map<Datum, Datum, DatumHash, DatumEquivalence,
                                   Charged<std::pair<const Datum, Datum>>>;

Datum UpdatedTree(const Datum& tree, std::string_view key, const Updates& updates,
                  Context& context) {
  context.Tick();
  if (tree.is(Kind::kList)) {
    Items items;
    for (const Datum& item : tree.list()) items.push_back(UpdatedTree(item, key, updates, context));
    return Datum::List(std::move(items));
  }
  if (!tree.is(Kind::kMap)) return tree;
  Entries entries;
  for (const auto& [name, value] : tree.map())
    entries.push_back({name, UpdatedTree(value, key, updates, context)});
  if (const auto found = updates.find(ValueAt(tree, key)); found != updates.end()) {
    context.Tick(found->second.weight() / 64);
    entries.insert(entries.end(), found->second.map().begin(), found->second.map().end());
  }
  return Datum::Map(std::move(entries));
}

Datum UpdateTree(Arguments in, Context& context) {
  Updates updates;
  for (const Datum& pair : in[2].list()) {
    const Arguments parts = ItemsOf(pair);
    if (parts.size() < 2 || !parts[1].is(Kind::kMap))
      throw WrongType("Each update must be a list of a value and a MAP.");
    if (!parts[0].is_null()) updates[parts[0]] = parts[1];
  }
  return UpdatedTree(in[0], in[1].string(), updates, context);
}

}  // namespace

Family Maps() {
  return {{
      {"apoc.map.fromPairs(pairs: LIST<LIST>): MAP", "From lists of a key and a value.",
       [](Arguments in, Context&) { return WithPairs({}, in[0]); }},
      {"apoc.map.fromLists(keys: LIST<STRING>?, values: LIST?): MAP",
       "From a list of keys and a list of values.",
       [](Arguments in, Context&) { return WithLists({}, in[0], in[1]); }},
      {"apoc.map.fromValues(values: LIST): MAP", "From keys and values in turn.",
       [](Arguments in, Context&) { return WithAlternating({}, in[0]); }},
      {"apoc.map.fromNodes(label: STRING, prop: STRING): MAP",
       "The nodes of a label, by the text of a property.", NodesByProperty, kReadsGraph},
      {"apoc.map.setPairs(map: MAP?, pairs: LIST<LIST>?): MAP",
       "With more entries, as for fromPairs.",
       [](Arguments in, Context&) { return WithPairs(in[0], in[1]); }},
      {"apoc.map.setLists(map: MAP?, keys: LIST<STRING>?, values: LIST?): MAP",
       "With more entries, as for fromLists.",
       [](Arguments in, Context&) { return WithLists(in[0], in[1], in[2]); }},
      {"apoc.map.setValues(map: MAP?, pairs: LIST?): MAP", "With more entries, as for fromValues.",
       [](Arguments in, Context&) { return WithAlternating(in[0], in[1]); }},
      {"apoc.map.setKey(map: MAP?, key: STRING, value: ANY?): MAP", "With one entry set.", WithKey},
      {"apoc.map.setEntry(map: MAP?, key: STRING, value: ANY?): MAP", "An older name of setKey.",
       WithKey},
      {"apoc.map.merge(map1: MAP?, map2: MAP?): MAP", "The entries of both. The second's prevail.",
       [](Arguments in, Context&) { return MergedMaps(in); }},
      {"apoc.map.mergeList(maps: LIST<MAP>): MAP", "The entries of all. Later ones prevail.",
       [](Arguments in, Context&) { return MergedMaps(in[0].list()); }},
      {"apoc.map.groupBy(values: LIST, key: STRING): MAP",
       "The last map or entity with each value of a key.",
       [](Arguments in, Context& context) { return GroupedByKey(in, false, context); }},
      {"apoc.map.groupByMulti(values: LIST, key: STRING): MAP",
       "The maps or entities with each value of a key.",
       [](Arguments in, Context& context) { return GroupedByKey(in, true, context); }},
      {"apoc.map.get(map: MAP, key: STRING, value: ANY = null, fail: BOOLEAN = true): ANY",
       "A key's value, or else a default, or else an error.",
       [](Arguments in, Context&) { return ValueOr(in[0], in[1], in[2], in[3].boolean()); }},
      {"apoc.map.mget(map: MAP, keys: LIST<STRING>, values: LIST = [], fail: BOOLEAN = true): LIST",
       "As get, for several keys.", ValuesOr},
      {"apoc.map.submap(map: MAP, keys: LIST<STRING>, values: LIST = [], fail: BOOLEAN = true): "
       "MAP",
       "As mget, but as a map.",
       [](Arguments in, Context& context) { return WithLists({}, in[1], ValuesOr(in, context)); }},
      {"apoc.map.values(map: MAP, keys: LIST<STRING> = [], addNullsForMissing: BOOLEAN = false): "
       "LIST",
       "The values of some keys.",
       [](Arguments in, Context&) {
         Items values;
         for (const Datum& key : in[1].list()) {
           const Datum* found = key.is_null() ? nullptr : in[0].Find(key.string());
           if (found != nullptr || in[2].boolean())
             values.push_back(found != nullptr ? *found : Datum());
         }
         return Datum::List(std::move(values));
       }},
      {"apoc.map.sortedProperties(map: MAP, ignoreCase: BOOLEAN = true): LIST",
       "Lists of a key and its value, in the order of the keys.",
       [](Arguments in, Context&) {
         Items pairs;
         for (const Entry* entry : InKeyOrder(in[0].map(), in[1].boolean()))
           pairs.push_back(Datum::List({Datum::String(entry->key), entry->value}));
         return Datum::List(std::move(pairs));
       }},
      {"apoc.map.clean(map: MAP, keys: LIST<STRING>?, values: LIST?): MAP",
       "Without these keys, these values, and nulls.", Cleaned},
      {"apoc.map.removeKey(map: MAP, key: STRING, config: MAP = {}): MAP",
       "Without a key. If the map has it, the option recursive removes it from inner maps too.",
       [](Arguments in, Context& context) {
         return in[0].Find(in[1].string()) == nullptr ? in[0] : RemoveKeys(in, context);
       }},
      {"apoc.map.removeKeys(map: MAP, keys: LIST<STRING>?, config: MAP = {}): MAP",
       "Without some keys. The option recursive removes them from inner maps too.", RemoveKeys},
      {"apoc.map.flatten(map: MAP, delimiter: STRING = '.'): MAP",
       "With the entries of inner maps under keys such as a.b.",
       [](Arguments in, Context&) {
         Entries flat;
         size_t key_bytes = 0;
         FlattenMap(in[0], "", in[1].string(), flat, key_bytes);
         return Datum::Map(std::move(flat));
       }},
      {"apoc.map.unflatten(map: MAP, delimiter: STRING = '.'): MAP", "The reverse of flatten.",
       [](Arguments in, Context& context) {
         const std::string_view delimiter = in[1].string();
         return Unflattened(in[0].map(), 0, delimiter.empty() ? "." : delimiter, 1, context);
       }},
      {"apoc.map.updateTree(tree: MAP, key: STRING, data: LIST<LIST>): MAP",
       "With entries added to each inner map whose key has a given value.", UpdateTree},
  }};
}

}  // namespace nexus::cypher::apoc
