#include "formats/stream/file_fault.h"

#include <cerrno>
#include <system_error>

#include "base/text/printable.h"

namespace nexus::formats {
namespace {

ErrorCode CodeOfErrno(int number) {
  switch (number) {
    case EACCES:
    case EISDIR:
    case ELOOP:
    case ENAMETOOLONG:
    case ENOENT:
    case ENOTDIR:
      return ErrorCode::kInvalidArgument;
    case EDQUOT:
    case ENOSPC:
      return ErrorCode::kDiskFull;
    default:
      return ErrorCode::kIoError;
  }
}

}  // namespace

Error SystemError(std::string_view action, std::string_view name) {
  const int number = errno;
  return Error(CodeOfErrno(number), "Cannot {} {}: {}.", action, Printable(name),
               std::generic_category().message(number))
      .Because(kFileAccess);
}

std::string LineSuffix(const Error& error) {
  return error.position() ? fmt::format(", line {}", error.position()->line) : "";
}

}  // namespace nexus::formats
