#include "formats/file/input_file.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <vector>

#include "base/text/printable.h"
#include "formats/file/write_all.h"
#include "formats/stream/file_fault.h"

namespace nexus::formats {
namespace {

constexpr size_t kCopyBufferBytes = size_t{256} << 10;

class FileSource final : public ByteSource {
 public:
  FileSource(Descriptor file, std::string name, std::function<void(size_t)> on_read)
      : file_(std::move(file)), name_(std::move(name)), on_read_(std::move(on_read)) {}

  size_t Read(std::span<char> out) override {
    ssize_t count = 0;
    while ((count = pread(file_.get(), out.data(), out.size(), offset_)) < 0) {
      if (errno != EINTR) throw SystemError("read", name_);
    }
    offset_ += count;
    if (on_read_) on_read_(count);
    return count;
  }

 private:
  Descriptor file_;
  std::string name_;
  std::function<void(size_t)> on_read_;
  off_t offset_ = 0;
};

}  // namespace

InputFile::InputFile(std::filesystem::path path) : path_(std::move(path)) {
  const bool is_standard_input = path_ == "-";
  name_ = is_standard_input ? "standard input" : Printable(path_.native());
  const Descriptor file(is_standard_input ? dup(STDIN_FILENO)
                                          : open(path_.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status{};
  if (!file || fstat(file.get(), &status) != 0) throw SystemError("open", name_);
  if (S_ISREG(status.st_mode) && !is_standard_input) {
    size_bytes_ = status.st_size;
  } else {
    CopyFrom(file);
  }
}

void InputFile::CopyFrom(const Descriptor& pipe) {
  const char* directory = std::getenv("TMPDIR");
  if (directory == nullptr || *directory == '\0') directory = "/tmp";
  const std::string copy_name = fmt::format("a temporary copy of {} in {}", name_, directory);
  std::string pattern = fmt::format("{}/nexus-XXXXXX", directory);
  copy_ = Descriptor(mkostemp(pattern.data(), O_CLOEXEC));
  if (!copy_) throw SystemError("create", copy_name);
  unlink(pattern.c_str());

  std::vector<char> buffer(kCopyBufferBytes);
  while (const ssize_t count = read(pipe.get(), buffer.data(), buffer.size())) {
    if (count > 0) {
      WriteAll(copy_, {buffer.data(), static_cast<size_t>(count)}, copy_name);
      size_bytes_ += count;
    } else if (errno == EAGAIN) {
      pollfd readable{.fd = pipe.get(), .events = POLLIN};
      poll(&readable, 1, -1);
    } else if (errno != EINTR) {
      throw SystemError("read", name_);
    }
  }
}

std::unique_ptr<ByteSource> InputFile::Open(std::function<void(size_t)> on_read) const {
  Descriptor file(copy_ ? dup(copy_.get()) : open(path_.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) throw SystemError("open", name_);
  return std::make_unique<FileSource>(std::move(file), name_, std::move(on_read));
}

}  // namespace nexus::formats
