// Sorts by normalized keys. A row's entry is a 96-bit rank and its number, so that entries sort as
// plain integers. The rank holds one key, or eleven bytes of a string. Each run of equal ranks is
// then sorted by the next such piece.
#include "cypher/executor/row_sorter.h"

#include <hwy/contrib/sort/vqsort.h>

#include "base/mutex.h"
#include "base/scheduler/parallel_tasks.h"
#include "cypher/value/compare.h"

namespace nexus::cypher {
namespace {

using SortEntry = hwy::uint128_t;

constexpr uint64_t kSignBit = uint64_t{1} << 63;
constexpr size_t kTextBytesPerRank = 11;

const hwy::Sorter& ThreadsSorter() {
  thread_local const hwy::Sorter sorter;
  return sorter;
}

uint32_t RowOf(const SortEntry& entry) { return static_cast<uint32_t>(entry.lo); }
bool HaveSameRank(const SortEntry& one, const SortEntry& other) {
  return one.hi == other.hi && (one.lo ^ other.lo) >> 32 == 0;
}
bool IsBefore(const SortEntry& one, const SortEntry& other) {
  __extension__ using Wide = unsigned __int128;
  return (Wide{one.hi} << 64 | one.lo) < (Wide{other.hi} << 64 | other.lo);
}

// The one kind of all its values but nulls, if those have ranks.
std::optional<Kind> RankedKindOf(const Column& column) {
  if (column.holds_words()) return column.word_kind();
  const auto first = std::ranges::find_if_not(column.datums(), &Datum::is_null);
  if (first == column.datums().end()) return Kind::kNull;
  const Kind kind = first->kind();
  const bool is_moment = first->is_plain_moment();
  if (!is_moment && kind != Kind::kString && !Datum::IsWord(kind)) return std::nullopt;
  const auto fits = [&](const Datum& value) {
    return value.is_null() ||
           (value.is(kind) && (!is_moment || (value.is_plain_moment() &&
                                              value.moment_offset() == first->moment_offset())));
  };
  return std::ranges::all_of(column.datums(), fits) ? std::optional(kind) : std::nullopt;
}

// Its high 64 bits and its low 32. A string's ends with how many bytes were left, up to twelve.
std::pair<uint64_t, uint32_t> RankOf(const Datum& value, size_t depth) {
  if (value.is_null()) return {UINT64_MAX, UINT32_MAX};
  if (value.is(Kind::kString)) {
    const std::string_view rest = value.string().substr(depth);
    std::array<char, kTextBytesPerRank + 1> bytes{};
    if (rest.size() > kTextBytesPerRank) {
      std::memcpy(bytes.data(), rest.data(), kTextBytesPerRank);
    } else {
      rest.copy(bytes.data(), rest.size());
    }
    return {
        __builtin_bswap64(Load<uint64_t>(bytes.data())),
        __builtin_bswap32(Load<uint32_t>(bytes.data() + 8)) | std::min(rest.size(), bytes.size())};
  }
  if (!value.is(Kind::kFloat))
    return {value.word() ^ kSignBit, value.is_plain_moment() ? value.moment_nanos() : 0};
  if (std::isnan(value.number())) return {UINT64_MAX, 0};
  // Adding zero makes -0.0 positive.
  const auto bits = std::bit_cast<uint64_t>(value.number() + 0.0);
  return {(bits & kSignBit) != 0 ? ~bits : bits | kSignBit, 0};
}

class RowSorter {
 public:
  RowSorter(SortColumns keys, uint32_t rows, size_t first, size_t end)
      : keys_(keys), first_wanted_(first), end_wanted_(end), entries_(rows) {
    for (const SortColumn& key : keys) kinds_.push_back(RankedKindOf(*key.values));
    for (uint32_t row = 0; row < rows; ++row) entries_[row].lo = row;
  }

  void Sort(uint32_t threads, Context& context) {
    constexpr size_t kMinRowsToShare = 32'768;
    const Range all{0, entries_.size()};
    if (threads == 1 || all.size() < kMinRowsToShare) {
      return Refine(all, [&](uint64_t work) { context.Tick(work); });
    }
    const size_t min_shared = std::max(kMinRowsToShare, all.size() / threads / 4);
    for (std::vector<Range> ranges{all}; !ranges.empty();) {
      const Range range = ranges.back();
      ranges.pop_back();
      RefineTogether(range, threads, min_shared, context.BeginLongWork(), ranges);
    }
  }

  void Read(SelectionVector& order) const {
    order.resize(end_wanted_ - first_wanted_);
    std::ranges::transform(std::span(entries_).subspan(first_wanted_, order.size()), order.begin(),
                           RowOf);
  }

 private:
  using Tick = absl::FunctionRef<void(uint64_t)>;

  // Entries that are equal in the earlier keys, and in so many bytes of this one.
  struct Range {
    size_t size() const { return end - begin; }

    size_t begin = 0;
    size_t end = 0;
    size_t key = 0;
    size_t depth = 0;
  };

  std::span<SortEntry> EntriesOf(const Range& range) {
    return std::span(entries_).subspan(range.begin, range.size());
  }

  void Rank(const Range& range) {
    constexpr size_t kAhead = 8;
    const SortColumn& key = keys_[range.key];
    const std::span<const Datum> datums = key.values->datums();
    const uint64_t flip = key.descending ? UINT64_MAX : 0;
    Datum scratch;
    for (size_t i = range.begin; i < range.end; ++i) {
      if (!datums.empty() && i + 2 * kAhead < range.end) {
        __builtin_prefetch(&datums[RowOf(entries_[i + 2 * kAhead])]);
        datums[RowOf(entries_[i + kAhead])].Prefetch();
      }
      const uint32_t row = RowOf(entries_[i]);
      const auto [high, low] = RankOf(key.values->Peek(row, scratch), range.depth);
      entries_[i].hi = high ^ flip;
      entries_[i].lo = (low ^ flip) << 32 | row;
    }
  }

  static void SortByRank(std::span<SortEntry> entries) {
    constexpr size_t kMinForSimd = 64;
    if (std::ranges::is_sorted(entries, IsBefore)) return;
    if (entries.size() < kMinForSimd)
      return std::sort(entries.begin(), entries.end(),
                       [](auto& a, auto& b) { return IsBefore(a, b); });
    ThreadsSorter()(entries.data(), entries.size(), hwy::SortAscending());
  }

  void SortByValues(const Range& range, Tick tick) {
    const SortColumns keys = keys_.subspan(range.key);
    const std::span<SortEntry> entries = EntriesOf(range);
    Datum scratch;
    std::sort(entries.begin(), entries.end(), [&](const SortEntry& one, const SortEntry& other) {
      tick(1 + keys[0].values->Peek(RowOf(one), scratch).weight() / 64);
      const std::weak_ordering order = CompareRows(keys, RowOf(one), keys, RowOf(other));
      return order != 0 ? order < 0 : RowOf(one) < RowOf(other);
    });
  }

  // Visits each run of equal ranks that more must be done for.
  void ForEachTie(const Range& range, const auto& visit) {
    const uint64_t flip = keys_[range.key].descending ? UINT64_MAX : 0;
    for (size_t begin = range.begin, end = begin; begin < range.end; begin = end) {
      const SortEntry first = entries_[begin];
      while (end < range.end && HaveSameRank(first, entries_[end])) ++end;
      if (end - begin < 2 || end <= first_wanted_ || begin >= end_wanted_) continue;
      if (kinds_[range.key] == Kind::kString &&
          static_cast<uint8_t>((first.lo ^ flip) >> 32) == kTextBytesPerRank + 1) {
        visit(Range{begin, end, range.key, range.depth + kTextBytesPerRank});
      } else if (range.key + 1 < keys_.size()) {
        visit(Range{begin, end, range.key + 1});
      }
    }
  }

  void Refine(const Range& whole, Tick tick) {
    constexpr size_t kMinToRank = 4;
    std::vector<Range> ranges;
    const auto add = [&](const Range& range) {
      range.size() < kMinToRank || !kinds_[range.key] ? SortByValues(range, tick)
                                                      : ranges.push_back(range);
    };
    for (add(whole); !ranges.empty();) {
      const Range range = ranges.back();
      ranges.pop_back();
      tick(range.size());
      Rank(range);
      SortByRank(EntriesOf(range));
      ForEachTie(range, add);
    }
  }

  // Moves the entries into so many parts of about one size, each of which sorts before the next.
  static void Split(std::span<SortEntry> entries, size_t count,
                    std::vector<std::span<SortEntry>>& parts) {
    constexpr size_t kSampleSize = 512;
    if (count == 1 || entries.size() < kSampleSize) return parts.push_back(entries);
    std::array<SortEntry, kSampleSize> sample;
    for (size_t i = 0; i < kSampleSize; ++i) sample[i] = entries[i * entries.size() / kSampleSize];
    SortByRank(sample);
    const SortEntry pivot = sample[kSampleSize * (count / 2) / count];
    size_t low = 0;
    for (SortEntry& entry : entries) {
      const bool is_low = IsBefore(entry, pivot);
      std::swap(entry, entries[low]);
      low += static_cast<size_t>(is_low);
    }
    Split(entries.first(low), count / 2, parts);
    Split(entries.subspan(low), count - count / 2, parts);
  }

  // Sorts a range by one piece on several threads, and its shorter ties wholly.
  void RefineTogether(const Range& range, uint32_t threads, size_t min_shared,
                      const Cancellation& cancellation, std::vector<Range>& long_ties) {
    const auto refine = [&](const Range& tie, uint64_t& work) {
      constexpr uint64_t kWorkBetweenChecks = 8192;
      Refine(tie, [&](uint64_t more) {
        if ((work += more) < kWorkBetweenChecks) return;
        work = 0;
        cancellation.Check();
      });
    };
    if (uint64_t work = 0; !kinds_[range.key]) return refine(range, work);
    std::vector<Range> slices(size_t{16} * threads, range);
    for (size_t i = 1; i < slices.size(); ++i)
      slices[i - 1].end = slices[i].begin = range.begin + i * range.size() / slices.size();
    ForEachInParallel(threads, slices.size(), [&](size_t slice) {
      cancellation.Check();
      Rank(slices[slice]);
    });
    std::vector<std::span<SortEntry>> parts;
    if (!std::ranges::is_sorted(EntriesOf(range), IsBefore))
      Split(EntriesOf(range), threads, parts);
    ForEachInParallel(threads, parts.size(), [&](size_t part) { SortByRank(parts[part]); });
    for (size_t i = 1; i < slices.size(); ++i) {
      const auto rest = EntriesOf({slices[i].begin, range.end});
      const auto is_tied = [&](const SortEntry& entry) {
        return HaveSameRank(entry, entries_[slices[i].begin - 1]);
      };
      slices[i - 1].end = slices[i].begin +=
          std::ranges::partition_point(rest, is_tied) - rest.begin();
    }
    Mutex mutex;
    ForEachInParallel(threads, slices.size(), [&](size_t slice) {
      uint64_t work = 0;
      ForEachTie(slices[slice], [&](const Range& tie) {
        if (tie.size() < min_shared || !kinds_[tie.key]) return refine(tie, work);
        const MutexLock lock(mutex);
        long_ties.push_back(tie);
      });
    });
  }

  const SortColumns keys_;
  const size_t first_wanted_;
  const size_t end_wanted_;
  std::vector<std::optional<Kind>> kinds_;
  Buffer<SortEntry> entries_;
};

}  // namespace

std::weak_ordering CompareRows(SortColumns left, size_t left_row, SortColumns right,
                               size_t right_row) {
  Datum one;
  Datum other;
  for (size_t i = 0; i < left.size(); ++i) {
    const std::weak_ordering order =
        Order(left[i].values->Peek(left_row, one), right[i].values->Peek(right_row, other));
    if (order != 0) return left[i].descending ? 0 <=> order : order;
  }
  return std::weak_ordering::equivalent;
}

void SortWords(std::span<uint64_t> words) {
  if (!std::ranges::is_sorted(words))
    ThreadsSorter()(words.data(), words.size(), hwy::SortAscending());
}

void SortRows(SortColumns keys, uint32_t rows, size_t first, size_t end, uint32_t threads,
              Context& context, SelectionVector& order) {
  end = std::min<size_t>(end, rows);
  if (first >= end) return order.clear();
  RowSorter sorter(keys, rows, first, end);
  sorter.Sort(threads, context);
  sorter.Read(order);
}

}  // namespace nexus::cypher
