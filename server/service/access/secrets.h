// All that access control asks of libsodium. Usable from any thread.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace nexus::service {

// Argon2id, in its standard text form. Each of these two takes 64 MiB and tens of milliseconds.
std::string HashPassword(std::string_view password);
// An empty `hash` matches nothing, and takes as long to say so.
bool PasswordMatches(std::string_view password, const std::string& hash);

std::string RandomHex(size_t bytes);

// BLAKE2b-256, in hexadecimal. It is fast, so it hides only secrets that were drawn at random.
// A key has 16 to 64 bytes.
std::string Digest(std::string_view text, std::string_view key = {});

// In a time that does not depend on where they differ.
bool SameSecret(std::string_view left, std::string_view right);

}  // namespace nexus::service
