// Secrets come from files and the terminal, never from arguments, which other users can see.
// Each function throws BadInput, which names `option` and has nothing of the secret.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace nexus::cli {

// A small file or pipe, without its last line ending. "-" is standard input.
std::string ReadSecretFile(std::string_view option, const std::string& path);

// From the file if there is one, or else from the terminal, unseen.
std::string ReadPassword(std::string_view option, const std::optional<std::string>& path,
                         std::string_view prompt);
// Likewise, but the terminal is asked twice.
std::string ReadNewPassword(std::string_view option, const std::optional<std::string>& path);

}  // namespace nexus::cli
