#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace nexus::config {

// The whole of a small file or pipe that `setting` names. Throws kInvalidArgument, with a message
// that has nothing of the contents.
std::string ReadSecretFile(std::string_view setting, const std::filesystem::path& file);

}  // namespace nexus::config
