#include "formats/file/file_fault.h"

#include <cerrno>
#include <system_error>

#include "base/text/printable.h"

namespace nexus::formats {
namespace {

Error::Kind KindOf(int number) {
  switch (number) {
    case EACCES:
    case EISDIR:
    case ELOOP:
    case ENAMETOOLONG:
    case ENOENT:
    case ENOTDIR:
      return Error::Kind::kBadPath;
    case EDQUOT:
    case ENOSPC:
      return Error::Kind::kDiskFull;
    default:
      return Error::Kind::kIo;
  }
}

}  // namespace

Error SystemError(std::string_view action, std::string_view name) {
  const int number = errno;
  return {KindOf(number), "Cannot {} {}: {}.", action, Printable(name),
          std::generic_category().message(number)};
}

}  // namespace nexus::formats
