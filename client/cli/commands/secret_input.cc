#include "client/cli/commands/secret_input.h"

#include <unistd.h>

#include <fstream>
#include <iostream>
#include <system_error>

#include "base/bad_input.h"
#include "base/text/printable.h"
#include "base/text/utf8.h"

namespace nexus::cli {

std::string ReadSecretFile(std::string_view option, const std::string& path) {
  constexpr size_t kMaxBytes = size_t{1} << 20;
  std::string text(kMaxBytes + 1, '\0');
  std::ifstream file;
  if (path != "-") file.open(path, std::ios::binary);
  std::istream& in = path == "-" ? std::cin : file;
  if ((path != "-" && !file) || in.read(text.data(), std::ssize(text)).bad()) {
    const std::string cause = std::generic_category().message(errno);
    throw BadInput("Cannot read {} {}: {}.", option, QuotedExcerpt(path), cause);
  }
  if (!in.eof()) throw BadInput("{} {} is larger than 1 MiB.", option, QuotedExcerpt(path));
  text.resize(static_cast<size_t>(in.gcount()));
  if (text.ends_with('\n')) text.pop_back();
  if (text.ends_with('\r')) text.pop_back();
  if (text.empty()) throw BadInput("{} {} is empty.", option, QuotedExcerpt(path));
  return text;
}

std::string ReadPassword(std::string_view option, const std::optional<std::string>& path,
                         std::string_view prompt) {
  std::string password;
  if (path) {
    password = ReadSecretFile(option, *path);
  } else if (isatty(STDIN_FILENO) == 1) {
    const char* typed = getpass((Printable(prompt) + ": ").c_str());
    if (typed != nullptr) password = typed;
  } else {
    throw BadInput("There is no terminal to ask for a password. Give {} FILE.", option);
  }
  if (password.empty() || !IsUtf8(password)) {
    throw BadInput("A password must be UTF-8 text, and not empty.");
  }
  return password;
}

std::string ReadNewPassword(std::string_view option, const std::optional<std::string>& path) {
  std::string password = ReadPassword(option, path, "New password");
  if (!path && password != ReadPassword(option, path, "New password again")) {
    throw BadInput("The two passwords differ. Nothing was changed.");
  }
  return password;
}

}  // namespace nexus::cli
