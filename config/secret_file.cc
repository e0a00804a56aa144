#include "config/secret_file.h"

#include <fstream>
#include <system_error>

#include "base/error.h"

namespace nexus::config {

std::string ReadSecretFile(std::string_view setting, const std::filesystem::path& file) {
  constexpr size_t kMaxBytes = size_t{1} << 20;
  std::string contents(kMaxBytes + 1, '\0');
  std::ifstream in(file, std::ios::binary);
  if (!in || in.read(contents.data(), std::ssize(contents)).bad()) {
    const std::string cause = std::generic_category().message(errno);
    throw Error(ErrorCode::kInvalidArgument, "Cannot read {} {}: {}.", setting,
                Quoted(file.string()), cause);
  }
  if (!in.eof()) {
    throw Error(ErrorCode::kInvalidArgument, "{} {} is larger than 1 MiB.", setting,
                Quoted(file.string()));
  }
  return contents.substr(0, static_cast<size_t>(in.gcount()));
}

}  // namespace nexus::config
