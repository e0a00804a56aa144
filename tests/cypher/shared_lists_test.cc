#include <gtest/gtest.h>

#include <random>

#include "cypher/value/datum.h"

namespace nexus::test {
namespace {

TEST(SharedLists, NoAppendPrependOrSliceChangesAnotherList) {
  using cypher::Datum;
  std::mt19937 random(1);
  std::vector<std::pair<Datum, std::vector<int64_t>>> lists{{Datum::List({}), {}}};
  for (int64_t step = 0; step < 3000; ++step) {
    auto [list, model] = lists[lists.size() - 1 - random() % std::min<size_t>(lists.size(), 3)];
    if (random() % 4 == 0 && model.size() > 4) {
      const size_t first = random() % 2;
      const size_t count = model.size() - first - random() % 2;
      list = list.Sublist(first, count);
      model.erase(model.begin(), model.begin() + static_cast<ptrdiff_t>(first));
      model.resize(count);
    } else if (step / 100 % 2 == 1) {
      list = list.Prepended(std::array{Datum::Integer(step)});
      model.insert(model.begin(), step);
    } else {
      list = list.Appended(std::array{Datum::Integer(step)});
      model.push_back(step);
    }
    lists.emplace_back(list, model);
  }
  ASSERT_GT(lists.back().second.size(), 100U);
  for (const auto& [list, model] : lists) {
    ASSERT_TRUE(std::ranges::equal(list.list(), model, {}, &Datum::integer));
    ASSERT_GE(list.weight(), model.size() * sizeof(Datum));
  }
}

TEST(SharedLists, AListThatIsAppendedToItselfIsFreed) {
  using cypher::Datum;
  cypher::MemoryBudget budget(1 << 20, 100);
  const cypher::MemoryBudget::Scope scope(&budget);
  {
    const Datum with_room = Datum::List(cypher::Items(100)).Appended(std::array{Datum()});
    EXPECT_EQ(with_room.Appended({&with_room, 1}).list().back().list().size(), 101U);
  }
  EXPECT_EQ(cypher::MemoryBudget::used_bytes(), 0);
}

}  // namespace
}  // namespace nexus::test
