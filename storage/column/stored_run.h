#pragma once

#include <string>
#include <vector>

#include "storage/schema/schema.h"
#include "storage/store/property_store.h"

namespace nexus::column {

// Whether reading an entity's record would have to go to its file.
bool IsOnlyOnDisk(const PageRoot& root, EntityKind entity, uint64_t id);

// The property records of consecutive entities. Pages that lie side by side on disk are read at
// once, and past the page cache: whoever copies a property will not need them again.
class StoredRun {
 public:
  // The root must outlive it. Throws kDataDamaged.
  StoredRun(const PageRoot& root, EntityKind entity, uint64_t first_id, uint64_t count);

  // Less than `count` where the store ends.
  uint64_t size() const { return heads_.size(); }
  std::optional<PropertyRecord> Find(uint64_t place, KeyId key) const;

 private:
  // Some consecutive pages of a file, or none if it seems that the cache has them.
  class Window {
   public:
    void Read(const FileTable& table, uint64_t first_page, uint64_t last_page);
    // Null if it does not have the page.
    const char* Body(uint64_t page) const;

   private:
    uint64_t first_page_ = 0;
    std::string pages_;
  };

  template <typename Record>
  void ReadHeads(uint64_t first_id, uint64_t count);

  const PageRoot& root_;
  std::vector<uint64_t> heads_;
  Window properties_;
};

}  // namespace nexus::column
