// Sorting by ranks, against a stable sort by the values' own order.
#include <gmock/gmock.h>

#include <random>

#include "cypher/value/compare.h"
#include "tests/cypher/support/session.h"

namespace nexus::test {
namespace {

using cypher::Datum;

Datum AnyOf(std::mt19937_64& random, std::initializer_list<Datum> values) {
  return values.begin()[random() % values.size()];
}

Datum MakeSortKey(int kind, std::mt19937_64& random) {
  const auto small = static_cast<int64_t>(random() % 200) - 100;
  switch (kind) {
    case 0:
      return AnyOf(
          random,
          {Datum::Integer(small), Datum::Integer(INT64_MAX), Datum::Integer(INT64_MIN), {}});
    case 1:
      return AnyOf(random, {Datum::Float(static_cast<double>(small) / 8), Datum::Float(-0.0),
                            Datum::Float(NAN), Datum::Float(-NAN), Datum::Float(INFINITY),
                            Datum::Float(-INFINITY)});
    case 2: {
      std::string text(random() % 3 * 10, 'p');
      for (uint64_t length = random() % 5; length > 0; --length)
        text += std::array{"a", "é", "z"}[random() % 3];
      return AnyOf(random, {Datum::String(text + '\0'), Datum::String(std::string_view(text)), {}});
    }
    case 3:
      return Datum::Of(DateTime{small, static_cast<int32_t>(random() % 3) * 499'999'999, 3600});
    case 4:
      return Datum::Of(DateTime{small, 0, static_cast<int32_t>(random() % 3) * 60});
    default:
      return MakeSortKey(static_cast<int>(random() % 5), random);
  }
}

TEST(Sort, GivesTheOrderOfAStableSortForEachKindOfKey) {
  std::mt19937_64 random(1);
  Session session({.threads_per_query = 3});
  for (int trial = 0; trial < 18; ++trial) {
    const int64_t count = trial % 3 == 0 ? 70'000 : 600;
    const bool descends = random() % 2 == 0;
    std::array<cypher::Items, 2> keys;
    for (int64_t row = 0; row < count; ++row) {
      keys[0].push_back(MakeSortKey(trial / 3, random));
      keys[1].push_back(MakeSortKey(trial % 6, random));
    }
    cypher::Items expected;
    for (int64_t row = 0; row < count; ++row) expected.push_back(Datum::Integer(row));
    std::ranges::sort(expected, [&](const Datum& one, const Datum& other) {
      const auto first = cypher::Order(keys[0][one.integer()], keys[0][other.integer()]);
      if (first != 0) return descends ? first > 0 : first < 0;
      const auto second = cypher::Order(keys[1][one.integer()], keys[1][other.integer()]);
      return second != 0 ? second < 0 : one.integer() < other.integer();
    });
    const Datum parameters = Datum::Map({{"a", Datum::List(keys[0])}, {"b", Datum::List(keys[1])}});
    for (const auto& [skip, limit] :
         {std::pair<int64_t, int64_t>(0, count), {count / 2, 7}, {0, 20}}) {
      const Answer answer =
          session.Read(fmt::format("UNWIND range(0, size($a) - 1) AS i WITH i ORDER BY $a[i] {}, "
                                   "$b[i] SKIP {} LIMIT {} RETURN collect(i)",
                                   descends ? "DESC" : "", skip, limit),
                       parameters);
      ASSERT_FALSE(answer.error) << answer.error->what();
      EXPECT_TRUE(std::ranges::equal(answer.rows[0][0].list(),
                                     std::span(expected).subspan(skip, limit), cypher::Equivalent))
          << "trial " << trial << ", skip " << skip;
    }
  }
}

}  // namespace
}  // namespace nexus::test
