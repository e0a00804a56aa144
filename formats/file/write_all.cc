#include "formats/file/write_all.h"

#include <poll.h>
#include <unistd.h>

#include <cerrno>

#include "formats/stream/file_fault.h"

namespace nexus::formats {

void WriteAll(const Descriptor& file, std::string_view bytes, std::string_view name) {
  while (!bytes.empty()) {
    if (const ssize_t count = write(file.get(), bytes.data(), bytes.size()); count >= 0) {
      bytes.remove_prefix(count);
    } else if (errno == EAGAIN) {
      // Whoever shares an inherited pipe may have made it non-blocking.
      pollfd writable{.fd = file.get(), .events = POLLOUT};
      poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      throw SystemError("write", name);
    }
  }
}

}  // namespace nexus::formats
