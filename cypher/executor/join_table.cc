#include "cypher/executor/join_table.h"

namespace nexus::cypher {

void JoinTable::Index(Context& context) {
  constexpr size_t kAhead = 16;
  const std::span<const uint64_t> hashes = rows_.column(rows_.batch().size() - 1).words();
  firsts_.assign(std::bit_ceil(2 * hashes.size() + 1), kNoRow);
  links_.resize(hashes.size());
  const size_t mask = firsts_.size() - 1;
  // Backwards, so that each chain is in the order of its rows.
  for (uint32_t row = RowNumber(hashes.size()); row-- > 0;) {
    if (row % kBatchRows == 0) context.Tick(kBatchRows);
    if (row >= kAhead) __builtin_prefetch(&firsts_[hashes[row - kAhead] & mask]);
    links_[row] = {static_cast<uint32_t>(hashes[row] >> 32),
                   std::exchange(firsts_[hashes[row] & mask], row)};
  }
}

void JoinTable::FindChains(std::span<const uint64_t> hashes, SelectionVector& firsts) const {
  const size_t mask = firsts_.size() - 1;
  firsts.resize(hashes.size());
  for (const uint64_t hash : hashes) __builtin_prefetch(&firsts_[hash & mask]);
  for (size_t row = 0; row < hashes.size(); ++row) {
    firsts[row] = firsts_[hashes[row] & mask];
    __builtin_prefetch(links_.data() + (firsts[row] != kNoRow ? firsts[row] : 0));
  }
}

}  // namespace nexus::cypher
