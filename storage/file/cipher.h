// AES-256-GCM with random 24-byte nonces: the XAES-256-GCM construction, in which half of the nonce
// derives a key for the one message. No counter is kept, so no crash, restore or copy of the files
// can bring a nonce back.
//
// A sealed message is the nonce, the ciphertext and a 16-byte tag.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace nexus {

// Wiped when it ends.
struct Key {
  static Key Random();
  ~Key();

  std::array<char, 32> bytes{};
};

inline constexpr size_t kNonceBytes = 24;
inline constexpr size_t kSealOverheadBytes = kNonceBytes + 16;

// `context` says where a message belongs. It is not stored, but unsealing needs the same.
std::string Seal(const Key& key, std::string_view plain, std::string_view context);
// Empty if the key or the context is another, or the message has changed.
std::optional<std::string> Unseal(const Key& key, std::string_view sealed,
                                  std::string_view context);

// Likewise, into room of the right size.
void SealInto(const Key& key, std::string_view plain, std::string_view context, char* out);
bool UnsealInto(const Key& key, std::string_view sealed, std::string_view context, char* out);

// A context of a word and the bytes of some numbers.
template <typename... Numbers>
std::string ContextOf(std::string_view word, const Numbers&... numbers) {
  std::string context(word);
  (context.append(reinterpret_cast<const char*>(&numbers), sizeof(numbers)), ...);
  return context;
}

// Seals with a key, or leaves bytes as they are if it has none. Usable from any thread.
class Cipher {
 public:
  Cipher() = default;
  explicit Cipher(const Key& key) : key_(key) {}

  bool enabled() const { return key_.has_value(); }
  const Key& key() const { return *key_; }

  std::string Seal(std::string plain, std::string_view context) const;
  // Throws kDataDamaged, naming `source`.
  std::string Unseal(std::string sealed, std::string_view context, std::string_view source) const;

 private:
  std::optional<Key> key_;
};

// The flags in the header of a log, checkpoint or backup.
inline constexpr uint32_t kEncryptedFlag = 1U << 0;
inline uint32_t HeaderFlags(const Cipher& cipher) { return cipher.enabled() ? kEncryptedFlag : 0; }

}  // namespace nexus
