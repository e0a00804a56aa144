// apoc.coll: lists as sequences.
#include <unicode/coll.h>

#include <algorithm>
#include <numeric>

#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/graph_reading.h"
#include "cypher/procedures/apoc/java_text.h"

namespace nexus::cypher::apoc {
namespace {

double SumOf(Arguments numbers) {
  double sum = 0;
  for (const Datum& number : numbers) sum += NotNull(number).number();
  return sum;
}

Datum WholeIfPossible(double number) {
  const std::optional<int64_t> whole = ExactInteger(number);
  return whole ? Datum::Integer(*whole) : Datum::Float(number);
}

Datum Deviation(Arguments in, Context&) {
  const Arguments numbers = in[0].list();
  if (numbers.size() < 2) return numbers.empty() ? Datum() : Datum::Integer(0);
  const auto count = static_cast<double>(numbers.size());
  const double mean = SumOf(numbers) / count;
  double squares = 0;
  for (const Datum& number : numbers) squares += std::pow(number.number() - mean, 2);
  return WholeIfPossible(std::sqrt(squares / (in[1].boolean() ? count - 1 : count)));
}

Datum ExtremeOf(const Datum& list, bool is_greatest) {
  Datum best;
  for (const Datum& item : list.list()) {
    if (item.is_null()) continue;
    // APOC passes over a value that cannot be compared with the best so far.
    const auto order = Compare(item, best);
    if (best.is_null() || (order && (is_greatest ? *order > 0 : *order < 0))) best = item;
  }
  return best;
}

// Replaces `count` items from a place on. If the place is not one of the first `places`, nothing.
Datum Spliced(const Datum& list, int64_t place, size_t places, size_t count, Arguments added) {
  if (place < 0 || std::cmp_greater_equal(place, places)) return list;
  const Arguments rest = list.list().subspan(place);
  return list.Sublist(0, place).Appended(added).Appended(
      rest.subspan(std::min(count, rest.size())));
}

void FlattenInto(Items& out, Arguments items, uint32_t levels) {
  for (const Datum& item : items) {
    if (levels > 0 && item.is(Kind::kList)) {
      FlattenInto(out, item.list(), levels - 1);
    } else {
      out.push_back(item);
    }
  }
}

// Each of `firsts`, with the one of `seconds` that lies `offset` further on.
Items Zipped(Arguments firsts, Arguments seconds, int64_t offset) {
  Items pairs;
  for (size_t i = 0; i < firsts.size(); ++i) {
    const size_t other = i + static_cast<size_t>(offset);
    pairs.push_back(Datum::List({firsts[i], other < seconds.size() ? seconds[other] : Datum()}));
  }
  return pairs;
}

Items Partitioned(const Datum& list, int64_t size) {
  if (size == 0) throw InvalidArgument("The size of a batch cannot be 0.");
  Items batches;
  for (Arguments rest = ItemsOf(list); size > 0 && !rest.empty();) {
    const size_t count = std::min<size_t>(size, rest.size());
    batches.push_back(ListOf(rest.first(count)));
    rest = rest.subspan(count);
  }
  return batches;
}

// Of each size in turn, in colexicographic order.
Datum Combinations(Arguments in, Context& context) {
  const Arguments items = ItemsOf(in[0]);
  const int64_t least = in[1].integer();
  const int64_t most = in[2].integer() == -1 ? least : in[2].integer();
  Items all;
  for (int64_t size = least; least > 0 && size <= most && most <= std::ssize(items); ++size) {
    // The last entry is a stop.
    Buffer<size_t> places(size + 1, items.size());
    std::iota(places.begin(), places.end() - 1, 0);
    for (int64_t moved = 0; moved < size;) {
      context.Tick(size);
      Items chosen;
      for (int64_t i = 0; i < size; ++i) chosen.push_back(items[places[i]]);
      all.push_back(Datum::List(std::move(chosen)));
      for (moved = 0; moved < size && ++places[moved] == places[moved + 1]; ++moved)
        places[moved] = moved;
    }
  }
  return Datum::List(std::move(all));
}

// Equal items keep their order.
Items SortedItems(Arguments items, Context& context, const auto& is_less) {
  Buffer<size_t> places(items.size());
  std::iota(places.begin(), places.end(), 0);
  std::ranges::sort(places, [&](size_t left, size_t right) {
    context.Tick();
    return left < right ? !is_less(items[right], items[left]) : is_less(items[left], items[right]);
  });
  Items sorted;
  for (const size_t place : places) sorted.push_back(items[place]);
  return sorted;
}

// A key is descending unless it begins with ^. Null is the least value.
Items SortedByKeys(const Datum& list, Arguments keys, Context& context) {
  return SortedItems(ItemsOf(list), context, [&](const Datum& left, const Datum& right) {
    for (const Datum& field : keys) {
      context.Tick();
      const bool ascends = NotNull(field).string().starts_with('^');
      const std::string_view key = field.string().substr(ascends ? 1 : 0);
      const Datum first = FieldOf(left, key, context);
      const Datum second = FieldOf(right, key, context);
      const std::weak_ordering order = first.is_null() || second.is_null()
                                           ? second.is_null() <=> first.is_null()
                                           : Order(first, second);
      if (order != 0) return ascends == (order < 0);
    }
    return false;
  });
}

Datum SortByKey(Arguments in, Context& context) {
  return Datum::List(SortedByKeys(in[0], in.subspan(1), context));
}

Datum SortMulti(Arguments in, Context& context) {
  const Items sorted = SortedByKeys(in[0], in[1].list(), context);
  const Arguments rest =
      Arguments(sorted).subspan(std::clamp<int64_t>(in[3].integer(), 0, std::ssize(sorted)));
  return ListOf(rest.first(std::min<size_t>(in[2].integer(), rest.size())));
}

Datum SortText(Arguments in, Context& context) {
  UErrorCode status = U_ZERO_ERROR;
  const std::unique_ptr<icu::Collator> collator(icu::Collator::createInstance(
      FindLocale(Config(in[1]).String("locale", "en")).value_or(icu::Locale::getRoot()), status));
  if (U_FAILURE(status)) throw InvalidArgument("That locale has no order of texts.");
  return Datum::List(
      SortedItems(ItemsOf(in[0]), context, [&](const Datum& left, const Datum& right) {
        return collator->compareUTF8(NotNull(left).string(), NotNull(right).string(), status) < 0;
      }));
}

Items Shuffled(const Datum& list, Context& context) {
  Items items(ItemsOf(list).begin(), ItemsOf(list).end());
  std::shuffle(items.begin(), items.end(), context.random());
  return items;
}

Datum AnyItem(Arguments items, Context& context) {
  return items.empty() ? Datum() : items[absl::Uniform<size_t>(context.random(), 0, items.size())];
}

Datum RandomItems(Arguments in, Context& context) {
  const int64_t count = ItemsOf(in[0]).empty() ? 0 : std::max<int64_t>(in[1].integer(), 0);
  Items items;
  if (!in[2].boolean()) {
    items = Shuffled(in[0], context);
    items.resize(std::min<size_t>(count, items.size()));
    return Datum::List(std::move(items));
  }
  RequireRoom(count, sizeof(Datum));
  for (; std::ssize(items) < count; context.Tick()) items.push_back(AnyItem(in[0].list(), context));
  return Datum::List(std::move(items));
}

RowSource SplitAtValue(Arguments in, Context&) {
  Items parts;
  for (Arguments rest = ItemsOf(in[0]); !rest.empty();) {
    const auto is_separator = [&](const Datum& item) { return Equivalent(item, in[1]); };
    const size_t count = std::ranges::find_if(rest, is_separator) - rest.begin();
    if (count > 0) parts.push_back(ListOf(rest.first(count)));
    rest = rest.subspan(std::min(count + 1, rest.size()));
  }
  return SourceOfEach(parts);
}

// apoc.coll.elements has each of ten elements under each of these types.
constexpr size_t kElementCount = 10;
struct ElementColumn {
  std::string_view suffix;
  std::string_view type;
  Kind kind;
};
constexpr ElementColumn kElementColumns[] = {{"", "ANY", Kind::kNull},
                                             {"s", "STRING", Kind::kString},
                                             {"i", "INTEGER", Kind::kInteger},
                                             {"f", "FLOAT", Kind::kFloat},
                                             {"b", "BOOLEAN", Kind::kBoolean},
                                             {"l", "LIST", Kind::kList},
                                             {"m", "MAP", Kind::kMap},
                                             {"n", "NODE", Kind::kNode},
                                             {"r", "RELATIONSHIP", Kind::kRelationship},
                                             {"p", "PATH", Kind::kPath}};

std::string ElementsSignature() {
  std::string text = "apoc.coll.elements(coll: LIST, limit: INTEGER = -1, offset: INTEGER = 0): (";
  for (const ElementColumn& column : kElementColumns) {
    for (size_t i = 1; i <= kElementCount; ++i)
      text += fmt::format("_{}{}: {}, ", i, column.suffix, column.type);
  }
  return text + "elements: INTEGER)";
}

RowSource ElementColumns(Arguments in, Context&) {
  Arguments items = in[0].list();
  items = items.subspan(std::clamp<int64_t>(in[2].integer(), 0, std::ssize(items)));
  items =
      items.first(std::min({items.size(), kElementCount, static_cast<size_t>(in[1].integer())}));
  Items row;
  for (const ElementColumn& column : kElementColumns) {
    for (size_t i = 0; i < kElementCount; ++i) {
      Datum item = i < items.size() ? items[i] : Datum();
      if (item.is_number() && column.kind == Kind::kInteger) item = Datum::Integer(Truncated(item));
      if (item.is_number() && column.kind == Kind::kFloat) item = Datum::Float(item.number());
      row.push_back(column.kind == Kind::kNull || item.is(column.kind) ? item : Datum());
    }
  }
  row.push_back(Count(items.size()));
  return SourceOf({std::move(row)});
}

}  // namespace

Family CollLists() {
  return {
      {
          {"apoc.coll.sum(coll: LIST<NUMBER>): FLOAT", "The sum, or null for no numbers.",
           [](Arguments in, Context&) {
             return in[0].list().empty() ? Datum() : Datum::Float(SumOf(in[0].list()));
           }},
          {"apoc.coll.avg(coll: LIST<NUMBER>): FLOAT", "The mean.",
           [](Arguments in, Context&) {
             const auto count = static_cast<double>(in[0].list().size());
             return count == 0 ? Datum() : Datum::Float(SumOf(in[0].list()) / count);
           }},
          {"apoc.coll.sumLongs(coll: LIST<NUMBER>): INTEGER", "The sum of the whole parts.",
           [](Arguments in, Context&) {
             int64_t sum = 0;
             for (const Datum& number : in[0].list()) {
               if (__builtin_add_overflow(sum, Truncated(NotNull(number)), &sum))
                 throw IntegerOverflow("apoc.coll.sumLongs()");
             }
             return Datum::Integer(sum);
           }},
          {"apoc.coll.stdev(list: LIST<NUMBER>, isBiasCorrected: BOOLEAN = true): NUMBER",
           "The standard deviation of a sample, or of a population.", Deviation},
          {"apoc.coll.runningTotal(list: LIST<NUMBER>): LIST", "The sum up to each number.",
           [](Arguments in, Context&) {
             Items totals;
             double sum = 0;
             for (const Datum& number : in[0].list())
               totals.push_back(WholeIfPossible(sum += NotNull(number).number()));
             return totals.empty() ? Datum() : Datum::List(std::move(totals));
           }},
          {"apoc.coll.min(values: LIST): ANY", "The least value.",
           [](Arguments in, Context&) { return ExtremeOf(in[0], false); }},
          {"apoc.coll.max(values: LIST): ANY", "The greatest value.",
           [](Arguments in, Context&) { return ExtremeOf(in[0], true); }},
          {"apoc.coll.insert(coll: LIST, index: INTEGER, value: ANY?): LIST",
           "With a value added at a place.",
           [](Arguments in, Context&) {
             if (in[2].is_null()) return in[0];
             return Spliced(in[0], in[1].integer(), in[0].list().size() + 1, 0, in.last(1));
           }},
          {"apoc.coll.insertAll(coll: LIST, index: INTEGER, values: LIST?): LIST",
           "With values added at a place.",
           [](Arguments in, Context&) {
             return Spliced(in[0], in[1].integer(), in[0].list().size() + 1, 0, ItemsOf(in[2]));
           }},
          {"apoc.coll.set(coll: LIST, index: INTEGER, value: ANY?): LIST",
           "With another value at a place.",
           [](Arguments in, Context&) {
             if (in[2].is_null()) return in[0];
             return Spliced(in[0], in[1].integer(), in[0].list().size(), 1, in.last(1));
           }},
          {"apoc.coll.remove(coll: LIST, index: INTEGER, length: INTEGER = 1): LIST",
           "Without so many values from a place on.",
           [](Arguments in, Context&) {
             const int64_t count = std::max<int64_t>(in[2].integer(), 0);
             return Spliced(in[0], in[1].integer(), in[0].list().size(), count, {});
           }},
          {"apoc.coll.fill(item: STRING?, count: INTEGER): LIST", "So many copies of a text.",
           [](Arguments in, Context&) {
             RequireRoom(in[1].integer(), in[0].weight());
             return Datum::List(Items(in[1].integer(), in[0]));
           }},
          {"apoc.coll.flatten(coll: LIST?, recursive: BOOLEAN = false): LIST",
           "With each inner list replaced by its values.",
           [](Arguments in, Context&) {
             Items flat;
             FlattenInto(flat, ItemsOf(in[0]), in[1].boolean() ? UINT32_MAX : 1);
             return Datum::List(std::move(flat));
           }},
          {"apoc.coll.pairs(list: LIST): LIST", "Each value with the next, and the last with null.",
           [](Arguments in, Context&) {
             return Datum::List(Zipped(in[0].list(), in[0].list(), 1));
           }},
          {"apoc.coll.pairsMin(list: LIST): LIST", "Each value that has a next, with that one.",
           [](Arguments in, Context&) {
             Items pairs = Zipped(in[0].list(), in[0].list(), 1);
             if (!pairs.empty()) pairs.pop_back();
             return Datum::List(std::move(pairs));
           }},
          {"apoc.coll.pairWithOffset(coll: LIST, offset: INTEGER): LIST",
           "Each value with the one so many places on.",
           [](Arguments in, Context&) {
             return Datum::List(Zipped(in[0].list(), in[0].list(), in[1].integer()));
           }},
          {"apoc.coll.zip(list1: LIST, list2: LIST): LIST",
           "Each value of the first list with that of the second at its place.",
           [](Arguments in, Context&) {
             return in[1].list().empty() ? in[1]
                                         : Datum::List(Zipped(in[0].list(), in[1].list(), 0));
           }},
          {"apoc.coll.partition(coll: LIST?, batchSize: INTEGER): LIST",
           "Cut into lists of a size.",
           [](Arguments in, Context&) { return Datum::List(Partitioned(in[0], in[1].integer())); }},
          {"apoc.coll.combinations(coll: LIST?, minSelect: INTEGER, maxSelect: INTEGER = -1): LIST",
           "Every way to choose so many values.", Combinations},
          {"apoc.coll.sort(coll: LIST?): LIST", "In ascending order.",
           [](Arguments in, Context& context) {
             return Datum::List(SortedItems(
                 ItemsOf(in[0]), context,
                 [](const Datum& left, const Datum& right) { return Order(left, right) < 0; }));
           }},
          {"apoc.coll.sortMaps(list: LIST<MAP>?, prop: STRING): LIST",
           "Descending by a key, or ascending by ^key.", SortByKey},
          {"apoc.coll.sortNodes(coll: LIST<NODE>?, prop: STRING): LIST",
           "Descending by a property, or ascending by ^property.", SortByKey},
          {"apoc.coll.sortMulti(coll: LIST<MAP>?, orderFields: LIST<STRING> = [], "
           "limit: INTEGER = -1, skip: INTEGER = 0): LIST",
           "A page of maps, sorted by several keys as sortMaps sorts by one.", SortMulti},
          {"apoc.coll.sortText(coll: LIST<STRING>?, conf: MAP = {}): LIST",
           "In the alphabetical order of a locale.", SortText},
          {"apoc.coll.shuffle(coll: LIST?): LIST", "In a random order.",
           [](Arguments in, Context& context) { return Datum::List(Shuffled(in[0], context)); },
           Function::kVolatile},
          {"apoc.coll.randomItem(coll: LIST): ANY", "One value, at random.",
           [](Arguments in, Context& context) { return AnyItem(in[0].list(), context); },
           Function::kVolatile},
          {"apoc.coll.randomItems(coll: LIST?, itemCount: INTEGER, allowRepick: BOOLEAN = false): "
           "LIST",
           "So many values, at random.", RandomItems, Function::kVolatile},
      },
      {
          {"apoc.coll.partition(coll: LIST?, batchSize: INTEGER): (value: LIST)",
           "A row for each batch of a list.",
           [](Arguments in, Context&) {
             return SourceOfEach(Partitioned(in[0], in[1].integer()));
           }},
          {"apoc.coll.pairWithOffset(coll: LIST?, offset: INTEGER): (value: LIST)",
           "A row for each value with the one so many places on.",
           [](Arguments in, Context&) {
             return SourceOfEach(Zipped(ItemsOf(in[0]), ItemsOf(in[0]), in[1].integer()));
           }},
          {"apoc.coll.zipToRows(list1: LIST?, list2: LIST?): (value: LIST)",
           "A row for each value of the first list with that of the second.",
           [](Arguments in, Context&) {
             return SourceOfEach(Zipped(ItemsOf(in[0]), ItemsOf(in[1]), 0));
           }},
          {"apoc.coll.split(coll: LIST?, value: ANY?): (value: LIST)",
           "A row for each stretch of a list between separators.", SplitAtValue},
          {ElementsSignature(), "Up to ten values of a list, as typed columns.", ElementColumns},
      }};
}

}  // namespace nexus::cypher::apoc
