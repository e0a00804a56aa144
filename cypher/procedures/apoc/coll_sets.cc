// apoc.coll: lists as sets and bags. Values are equal as for DISTINCT.
#include <algorithm>

#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/java_text.h"

namespace nexus::cypher::apoc {
namespace {

int64_t PlaceIn(const Datum& list, const Datum& value) {
  const Arguments items = ItemsOf(list);
  const auto found =
      std::ranges::find_if(items, [&](const Datum& item) { return Equivalent(item, value); });
  return found == items.end() || value.is_null() ? -1 : found - items.begin();
}

Datum Contains(Arguments in, Context&) { return Datum::Boolean(PlaceIn(in[0], in[1]) >= 0); }

Datum ContainsAll(Arguments in, Context&) {
  if (ItemsOf(in[0]).empty() || in[1].is_null()) return Datum::Boolean(false);
  const Tally all(in[0].list());
  return Datum::Boolean(
      std::ranges::all_of(in[1].list(), [&](const Datum& item) { return all.Has(item); }));
}

bool HasDuplicates(const Datum& list) {
  return Tally(ItemsOf(list)).values().size() < ItemsOf(list).size();
}

// Those that the other list has, or those that it lacks.
Items Selected(Arguments items, const Datum& other, bool is_in_other) {
  const Tally others(ItemsOf(other));
  Items kept;
  for (const Datum& item : items) {
    if (others.Has(item) == is_in_other) kept.push_back(item);
  }
  return kept;
}

Items DistinctOutside(const Datum& list, const Datum& other) {
  return Selected(Tally(list.list()).values(), other, false);
}

Datum Concatenated(Arguments in, Context&) {
  if (in[0].is_null() || in[1].is_null()) return in[in[0].is_null() ? 1 : 0];
  return in[0].Appended(in[1].list());
}

Datum DistinctItems(Arguments in, Context&) { return ListOf(Tally(in[0].list()).values()); }

Datum CountedItems(const Datum& list, int64_t least) {
  const Tally tally(ItemsOf(list));
  Items counted;
  for (const Datum& item : tally.values()) {
    if (const int64_t count = tally.CountOf(item); count >= least)
      counted.push_back(Datum::Map({{"item", item}, {"count", Datum::Integer(count)}}));
  }
  return Datum::List(std::move(counted));
}

Datum IsEqualCollection(Arguments in, Context&) {
  if (in[0].is_null() || in[1].is_null()) return Datum::Boolean(in[0].kind() == in[1].kind());
  const Tally left(in[0].list());
  const Tally right(in[1].list());
  return Datum::Boolean(in[0].list().size() == in[1].list().size() &&
                        std::ranges::all_of(left.values(), [&](const Datum& item) {
                          return left.CountOf(item) == right.CountOf(item);
                        }));
}

}  // namespace

Family CollSets() {
  return {{
      {"apoc.coll.contains(coll: LIST?, value: ANY?): BOOLEAN", "Whether a list has a value.",
       Contains},
      {"apoc.coll.containsSorted(coll: LIST?, value: ANY?): BOOLEAN",
       "Whether a sorted list has a value.", Contains},
      {"apoc.coll.containsAll(coll1: LIST?, coll2: LIST?): BOOLEAN",
       "Whether the first list has every value of the second.", ContainsAll},
      {"apoc.coll.containsAllSorted(coll1: LIST?, coll2: LIST?): BOOLEAN",
       "Whether a sorted list has every value of another.", ContainsAll},
      {"apoc.coll.containsDuplicates(coll: LIST?): BOOLEAN", "Whether any value comes twice.",
       [](Arguments in, Context&) { return Datum::Boolean(HasDuplicates(in[0])); }},
      {"apoc.coll.different(coll: LIST): BOOLEAN", "Whether no value comes twice.",
       [](Arguments in, Context&) { return Datum::Boolean(!HasDuplicates(in[0])); }},
      {"apoc.coll.indexOf(coll: LIST?, value: ANY?): INTEGER", "A value's first place, or -1.",
       [](Arguments in, Context&) { return Datum::Integer(PlaceIn(in[0], in[1])); }},
      {"apoc.coll.occurrences(coll: LIST?, item: ANY?): INTEGER", "How often a value comes.",
       [](Arguments in, Context&) { return Datum::Integer(Tally(ItemsOf(in[0])).CountOf(in[1])); }},
      {"apoc.coll.isEqualCollection(coll: LIST?, values: LIST?): BOOLEAN",
       "Whether two lists differ in their order at most.", IsEqualCollection},
      {"apoc.coll.toSet(coll: LIST): LIST", "Each value once.", DistinctItems},
      {"apoc.coll.unionAll(list1: LIST?, list2: LIST?): LIST", "One list and then the other.",
       Concatenated},
      {"apoc.coll.union(list1: LIST?, list2: LIST?): LIST", "The values of either list, once each.",
       [](Arguments in, Context& context) {
         const Datum all = Concatenated(in, context);
         return in[0].is_null() || in[1].is_null() ? all : DistinctItems({&all, 1}, context);
       }},
      {"apoc.coll.intersection(list1: LIST?, list2: LIST?): LIST",
       "The values that both lists have, once each.",
       [](Arguments in, Context&) {
         return Datum::List(Selected(Tally(ItemsOf(in[0])).values(), in[1], true));
       }},
      {"apoc.coll.subtract(list1: LIST, list2: LIST?): LIST",
       "The values that only the first list has, once each.",
       [](Arguments in, Context&) {
         return in[1].is_null() ? in[0] : Datum::List(DistinctOutside(in[0], in[1]));
       }},
      {"apoc.coll.removeAll(list1: LIST, list2: LIST?): LIST",
       "The first list without the values of the second.",
       [](Arguments in, Context&) { return Datum::List(Selected(in[0].list(), in[1], false)); }},
      {"apoc.coll.disjunction(list1: LIST?, list2: LIST?): LIST",
       "The values that just one of the lists has.",
       [](Arguments in, Context& context) {
         if (in[0].is_null() || in[1].is_null()) return Concatenated(in, context);
         return Datum::List(DistinctOutside(in[0], in[1])).Appended(DistinctOutside(in[1], in[0]));
       }},
      {"apoc.coll.duplicates(coll: LIST?): LIST", "The values that come more than once.",
       [](Arguments in, Context&) {
         Tally seen;
         Items repeated;
         for (const Datum& item : ItemsOf(in[0])) {
           if (seen.Add(item) == 2) repeated.push_back(item);
         }
         return Datum::List(std::move(repeated));
       }},
      {"apoc.coll.duplicatesWithCount(coll: LIST?): LIST",
       "A map of item and count for each value that comes more than once.",
       [](Arguments in, Context&) { return CountedItems(in[0], 2); }},
      {"apoc.coll.frequencies(coll: LIST?): LIST", "A map of item and count for each value.",
       [](Arguments in, Context&) { return CountedItems(in[0], 1); }},
      {"apoc.coll.frequenciesAsMap(coll: LIST?): MAP", "How often each value comes, by its text.",
       [](Arguments in, Context&) {
         const Tally tally(ItemsOf(in[0]));
         Entries counts;
         for (const Datum& item : tally.values())
           counts.push_back({JavaText(item), Datum::Integer(tally.CountOf(item))});
         return Datum::Map(std::move(counts));
       }},
      {"apoc.coll.dropDuplicateNeighbors(list: LIST): LIST", "One value of each run of equal ones.",
       [](Arguments in, Context&) {
         Items kept;
         for (const Datum& item : in[0].list()) {
           if (!Equivalent(item, kept.empty() ? Datum() : kept.back())) kept.push_back(item);
         }
         return Datum::List(std::move(kept));
       }},
  }};
}

}  // namespace nexus::cypher::apoc
