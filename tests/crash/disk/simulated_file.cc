#include "tests/crash/disk/simulated_file.h"

#include <algorithm>
#include <cstring>

namespace nexus::test {

void SimulatedFile::Image::Resize(uint64_t new_size) {
  if (new_size < size) {
    const uint64_t last = new_size / kSectorBytes;
    sectors.erase(sectors.upper_bound(last), sectors.end());
    if (sectors.contains(last)) {
      auto cut = std::make_shared<std::array<char, kSectorBytes>>(*sectors[last]);
      std::fill(cut->begin() + new_size % kSectorBytes, cut->end(), '\0');
      sectors[last] = cut;
    }
  }
  size = new_size;
}

void SimulatedFile::Image::Put(uint64_t number, const Sector& sector) {
  if (sector) {
    sectors[number] = sector;
  } else {
    sectors.erase(number);
  }
}

size_t SimulatedFile::Read(uint64_t offset, std::span<char> out) const {
  if (offset >= size()) return 0;
  const uint64_t end = std::min(size(), offset + out.size());
  std::memset(out.data(), 0, end - offset);
  for (auto entry = visible_.sectors.lower_bound(offset / kSectorBytes);
       entry != visible_.sectors.end() && entry->first * kSectorBytes < end; ++entry) {
    const uint64_t from = std::max(offset, entry->first * kSectorBytes);
    const uint64_t to = std::min(end, (entry->first + 1) * kSectorBytes);
    std::memcpy(&out[from - offset], entry->second->data() + from % kSectorBytes, to - from);
  }
  return end - offset;
}

void SimulatedFile::Write(uint64_t offset, std::string_view bytes) {
  if (offset + bytes.size() > size()) Resize(offset + bytes.size());
  while (!bytes.empty()) {
    const uint64_t number = offset / kSectorBytes;
    const uint64_t count = std::min(bytes.size(), kSectorBytes - offset % kSectorBytes);
    std::array<char, kSectorBytes> content{};
    Read(number * kSectorBytes, content);
    std::memcpy(&content[offset % kSectorBytes], bytes.data(), count);
    const Sector sector =
        content == decltype(content){} ? nullptr : std::make_shared<decltype(content)>(content);
    visible_.Put(number, sector);
    pending_.push_back({.number = number, .sector = sector});
    offset += count;
    bytes.remove_prefix(count);
  }
}

void SimulatedFile::Resize(uint64_t size) {
  visible_.Resize(size);
  pending_.push_back({.new_size = size});
}

void SimulatedFile::Flush(const std::function<bool()>& survives) {
  for (const Pending& change : std::exchange(pending_, {})) {
    if (!survives()) continue;
    if (change.new_size) {
      durable_.Resize(*change.new_size);
    } else {
      durable_.Put(change.number, change.sector);
    }
  }
}

void SimulatedFile::Sync() {
  Flush([] { return true; });
  durable_.Resize(visible_.size);
}

}  // namespace nexus::test
