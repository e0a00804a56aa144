// Where an operator's keys come from. They are text, a key of 32 bytes to a line, in hexadecimal or
// Base64. The first is the current one, and any others are earlier ones that may still be needed.
#pragma once

#include <filesystem>
#include <memory>
#include <string>

namespace nexus {

class KeyCache;

// With neither field there are no keys.
struct KeySource {
  bool empty() const { return file.empty() && command.empty(); }

  std::filesystem::path file;
  std::string command;  // For /bin/sh. It prints the keys.
  // If set, the keys come from here, and neither the file nor the command is used.
  std::shared_ptr<KeyCache> cache;
};

}  // namespace nexus
