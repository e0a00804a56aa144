#include "storage/access/read_set.h"

#include "base/checksum.h"

namespace nexus {
namespace {

// Each table then takes a few megabytes.
constexpr size_t kMaxEntries = 100'000;
// Ranges are tested one by one, and names may be long.
constexpr size_t kMaxListed = 256;

void ForEachName(TypeFilter types, const auto& visit) {
  if (types.is_any()) visit(Aspect::kAnyName);
  for (const TypeId type : types.types()) visit(Raw(type));
}

}  // namespace

void AspectReads::Add(Aspect aspect, uint64_t id) {
  const std::pair key(aspect.code(), id / 64);
  if (words_.size() >= kMaxEntries && !words_.contains(key)) return AddAll(aspect);
  words_[key] |= uint64_t{1} << id % 64;
}

bool AspectReads::Has(Aspect aspect, uint64_t id) const {
  const auto word = words_.find(std::pair(aspect.code(), id / 64));
  return (word != words_.end() && (word->second >> id % 64 & 1) != 0) ||
         of_all_.contains(aspect.code());
}

void KeyReads::AddRange(std::string_view low, std::string_view high) {
  if (has_all_ ||
      (!ranges_.empty() && ranges_.back().first == low && ranges_.back().second == high))
    return;
  ranges_.emplace_back(low, high);
  has_all_ = ranges_.size() > kMaxListed;
}

void KeyReads::AddKey(std::string_view key) {
  if (has_all_) return;
  key_hashes_.insert(Xxh3(key));
  has_all_ = key_hashes_.size() > 4 * kMaxEntries;
}

bool KeyReads::Has(std::string_view key) const {
  return has_all_ || key_hashes_.contains(Xxh3(key)) ||
         std::ranges::any_of(
             ranges_, [&](const auto& range) { return range.first <= key && key < range.second; });
}

void ReadSet::NoteNeighbors(NodeId node, Direction direction, TypeFilter types) {
  ForEachName(types, [&](uint32_t type) {
    if (direction != Direction::kIncoming)
      neighbors.Add({Aspect::Kind::kOutgoing, type}, Raw(node));
    if (direction != Direction::kOutgoing)
      neighbors.Add({Aspect::Kind::kIncoming, type}, Raw(node));
  });
}

void ReadSet::NoteRelationshipsBetween(NodeId from, NodeId to, Direction direction,
                                       TypeFilter types) {
  if (pairs.size() >= kMaxEntries) return NoteNeighbors(from, direction, types);
  ForEachName(types, [&](uint32_t type) {
    if (direction != Direction::kIncoming) pairs.emplace(from, to, type);
    if (direction != Direction::kOutgoing) pairs.emplace(to, from, type);
  });
}

void ReadSet::NoteMissingName(NameKind kind, std::string_view name) {
  constexpr size_t kMaxBytes = 1024;
  absl::flat_hash_set<std::string>& names = missing_names[Raw(kind)];
  if (names.size() == kMaxListed || name.size() > kMaxBytes) {
    lists_names[Raw(kind)] = true;
  } else {
    names.emplace(absl::string_view(name.data(), name.size()));
  }
}

bool ReadSet::HasNeighborsWith(const Relationship& relationship) const {
  return std::ranges::any_of(
      std::array{Raw(relationship.type), Aspect::kAnyName}, [&](uint32_t type) {
        return neighbors.Has({Aspect::Kind::kOutgoing, type}, Raw(relationship.start)) ||
               neighbors.Has({Aspect::Kind::kIncoming, type}, Raw(relationship.end)) ||
               pairs.contains(std::tuple(relationship.start, relationship.end, type));
      });
}

}  // namespace nexus
