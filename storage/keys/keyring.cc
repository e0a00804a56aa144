#include "storage/keys/keyring.h"

#include "base/bytes.h"
#include "base/checksum.h"
#include "base/format_version.h"
#include "base/log.h"
#include "storage/catalog/catalog.h"
#include "storage/catalog/catalog_file.h"
#include "storage/keys/key_source.h"

namespace nexus {
namespace {

constexpr std::string_view kWrapContext = "key";

struct KeyFile {
  std::array<char, 8> magic = {'N', 'E', 'X', 'U', 'S', 'K', 'E', 'Y'};
  uint32_t version = kFormatVersion;
  uint32_t flags = 0;
  WrappedKey data_key{};
  uint64_t checksum = 0;
};
static_assert(sizeof(KeyFile) == 96 && offsetof(KeyFile, data_key) == 16);

WrappedKey ReadKeyFile(const DataDirectory& directory) {
  KeyFile file;
  const std::string path = directory.PathOf(kKeyFile);
  if (directory.Open(kKeyFile, OpenMode::kRead)->Read(0, WritableBytesOf(file)) < sizeof(file) ||
      file.magic != KeyFile().magic || file.checksum != HeaderChecksum(file)) {
    throw Error(ErrorCode::kDataDamaged, "{} is damaged. Restore the database from a backup.",
                path);
  }
  RefuseNewerFormat(file.version, path);
  return file.data_key;
}

void WriteKeyFile(const DataDirectory& directory, const Key& data_key, const Key& wrapping_key) {
  KeyFile file{.data_key = Wrap(data_key, wrapping_key)};
  file.checksum = HeaderChecksum(file);
  directory.RenameDurably(
      directory.WriteTemporary(kKeyFile, [&](File& out) { out.Write(0, BytesOf(file)); }),
      kKeyFile);
}

std::optional<Key> TryUnwrap(const WrappedKey& wrapped, const Key& wrapping_key) {
  Key key;
  if (!UnsealInto(wrapping_key, BytesOf(wrapped), kWrapContext, key.bytes.data())) return {};
  return key;
}

DataDirectory CreateOrUnlock(const DataDirectory& directory, std::span<const Key> keys) {
  if (!keys.empty() && !directory.Exists(kKeyFile) && !HasCatalog(directory)) {
    WriteKeyFile(directory, Key::Random(), keys.front());
  }
  return Unlock(directory, keys);
}

}  // namespace

WrappedKey Wrap(const Key& key, const Key& wrapping_key) {
  WrappedKey wrapped;
  SealInto(wrapping_key, BytesOf(key.bytes), kWrapContext, wrapped.data());
  return wrapped;
}

Key Unwrap(const WrappedKey& wrapped, std::span<const Key> keys, std::string_view what) {
  for (const Key& candidate : keys) {
    if (const std::optional<Key> key = TryUnwrap(wrapped, candidate)) return *key;
  }
  throw Error(ErrorCode::kWrongKey, "{} is encrypted, {}", what,
              keys.empty() ? "and no key was given. Use --encryption-key-file or "
                             "--encryption-key-command."
                           : "but not with the key that was given. If the key has been changed, "
                             "put the earlier one on a line below it.");
}

DataDirectory Unlock(const DataDirectory& directory, std::span<const Key> keys) {
  const std::string name = directory.root();
  if (directory.Exists(kKeyFile)) {
    return directory.WithCipher(Cipher(Unwrap(ReadKeyFile(directory), keys, name)));
  }
  if (!keys.empty()) {
    OpenCatalogFile(directory, OpenMode::kRead)->Read();  // Tells if the key file has been lost.
    throw Error(ErrorCode::kWrongKey,
                "A key was given, but {} is not encrypted. To encrypt it, back it up and restore "
                "the backup with the key.",
                name);
  }
  return directory;
}

Keyring::Keyring(const DataDirectory& directory, KeySource source, std::span<const Key> keys)
    : source_(std::move(source)), directory_(CreateOrUnlock(directory, keys)) {
  if (keys.empty()) return;
  current_ = keys.front();
  directory_.Sync();  // The key file that has just been read may be in memory only.
  if (!TryUnwrap(ReadKeyFile(directory_), *current_)) {
    WriteKeyFile(directory_, directory_.cipher().key(), *current_);
    LogInfo("The database now opens with the first of the encryption keys, and no other.");
  }
}

std::optional<Key> Keyring::current_key() const {
  const MutexLock lock(mutex_);
  return current_;
}

void Keyring::CheckFile() const {
  const MutexLock rotation(rotation_mutex_);
  const std::optional<Key> current = current_key();
  if (!current) return;
  if (!directory_.Exists(kKeyFile)) throw MissingFile(directory_, kKeyFile);
  const std::optional<Key> key = TryUnwrap(ReadKeyFile(directory_), *current);
  if (!key || key->bytes != directory_.cipher().key().bytes) {
    throw Error(ErrorCode::kDataDamaged, "{} does not hold this database's key.",
                directory_.PathOf(kKeyFile).string());
  }
}

bool Keyring::Rotate() {
  if (!directory_.cipher().enabled()) {
    throw Error(ErrorCode::kInvalidState, "The database is not encrypted, so it has no key.");
  }
  const MutexLock rotation(rotation_mutex_);
  const Key key = FetchKeys(source_).front();
  WriteKeyFile(directory_, directory_.cipher().key(), key);
  const MutexLock lock(mutex_);
  return std::exchange(current_, key)->bytes != key.bytes;
}

}  // namespace nexus
