#pragma once

#include <vector>

#include "base/options/key_source.h"
#include "storage/file/cipher.h"

namespace nexus {

// Reads the file or runs the command, anew. Throws kWrongKey, with a message that holds no secret.
std::vector<Key> FetchKeys(const KeySource& origin);

}  // namespace nexus
