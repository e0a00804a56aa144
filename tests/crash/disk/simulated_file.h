#pragma once

#include <array>
#include <functional>
#include <optional>

#include "storage/file/file_system.h"

namespace nexus::test {

// One file of a SimulatedDisk: what reads see, what the disk holds, and the changes in between.
// Copies are cheap.
class SimulatedFile {
 public:
  uint64_t size() const { return visible_.size; }
  size_t Read(uint64_t offset, std::span<char> out) const;
  void Write(uint64_t offset, std::string_view bytes);
  void Resize(uint64_t size);

  // Puts on the disk the pending changes that `survives` picks, and forgets them all.
  void Flush(const std::function<bool()>& survives);
  void Sync();
  void DropCache() { visible_ = durable_; }

  // The content of a TableFile, which is always durable.
  Tables tables;

 private:
  static constexpr uint64_t kSectorBytes = 512;
  // Null stands for zeros.
  using Sector = std::shared_ptr<const std::array<char, kSectorBytes>>;

  struct Image {
    void Resize(uint64_t new_size);
    void Put(uint64_t number, const Sector& sector);

    uint64_t size = 0;
    std::map<uint64_t, Sector> sectors;
  };

  struct Pending {
    std::optional<uint64_t> new_size;  // Else it is a sector.
    uint64_t number = 0;
    Sector sector;
  };

  Image visible_;
  Image durable_;
  std::vector<Pending> pending_;
};

}  // namespace nexus::test
