// An encrypted database has one random data key for life. The file `encryption.key` holds that,
// sealed with the operator's key, so changing the operator's key rewrites only this file.
#pragma once

#include "base/mutex.h"
#include "storage/file/data_directory.h"
#include "storage/keys/key_source.h"

namespace nexus {

inline constexpr std::string_view kKeyFile = "encryption.key";

using WrappedKey = std::array<char, sizeof(Key::bytes) + kSealOverheadBytes>;

WrappedKey Wrap(const Key& key, const Key& wrapping_key);
// Throws kWrongKey, naming `what` is encrypted, unless one of the keys fits.
Key Unwrap(const WrappedKey& wrapped, std::span<const Key> keys, std::string_view what);

// Returns the directory with its cipher, and changes nothing. Throws kWrongKey unless the keys fit,
// which for a database that is not encrypted means that there are none.
DataDirectory Unlock(const DataDirectory& directory, std::span<const Key> keys);

// The keys of an open database. Usable from any thread.
class Keyring {
 public:
  // For a locked directory. A new database is encrypted if there are keys. If one of the earlier
  // keys is the one that fits, it is replaced by the first.
  Keyring(const DataDirectory& directory, KeySource source, std::span<const Key> keys);

  const DataDirectory& directory() const { return directory_; }
  // Empty if the database is not encrypted.
  std::optional<Key> current_key() const;

  // Throws kDataDamaged unless the file is there and opens with the current key.
  void CheckFile() const;

  // Fetches the keys again, and seals the data key with the first. Returns whether that is new.
  bool Rotate();

 private:
  const KeySource source_;
  const DataDirectory directory_;
  mutable Mutex rotation_mutex_;
  mutable Mutex mutex_;
  std::optional<Key> current_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace nexus
