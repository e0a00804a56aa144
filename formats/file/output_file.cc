#include "formats/file/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <random>

#include "formats/file/write_all.h"
#include "formats/stream/file_fault.h"

namespace nexus::formats {
namespace {

constexpr size_t kBufferBytes = size_t{64} << 10;

}  // namespace

OutputFile::OutputFile(const std::filesystem::path& path, Compression compression, Readers readers)
    : name_(path == "-" ? "standard output" : path.native()),
      compressor_(Compressor::Create(compression)) {
  struct stat existing{};
  if (path == "-") {
    file_ = Descriptor(dup(STDOUT_FILENO));
  } else if (stat(path.c_str(), &existing) != 0) {
    OpenTemporary(path, readers);
  } else if (S_ISREG(existing.st_mode)) {
    OpenTemporary(path, readers);
    // A private file stays private. File systems that have no modes refuse, which does no harm.
    if (file_) fchmod(file_.get(), existing.st_mode & ACCESSPERMS);
  } else {
    file_ = Descriptor(open(path.c_str(), O_WRONLY | O_CLOEXEC));
  }
  if (!file_) throw SystemError("write", name_);
}

OutputFile::~OutputFile() {
  if (!temporary_path_.empty()) unlink(temporary_path_.c_str());
}

void OutputFile::OpenTemporary(const std::filesystem::path& path, Readers readers) {
  std::error_code unresolved;
  final_path_ = std::filesystem::canonical(path, unresolved);  // Writes through a symbolic link.
  if (unresolved) final_path_ = std::filesystem::path(".") / path;
  temporary_path_ =
      final_path_.parent_path() / fmt::format(".nexus-{:08x}.partial", std::random_device()());
  file_ = Descriptor(open(temporary_path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                          readers == Readers::kOwner ? 0600 : 0666));
}

void OutputFile::Write(std::string_view bytes) {
  buffer_ += bytes;
  if (buffer_.size() >= kBufferBytes) Drain(/*is_last=*/false);
}

void OutputFile::Drain(bool is_last) {
  if (compressor_) {
    WriteAll(file_, compressor_->Compress(buffer_, is_last), name_);
  } else {
    WriteAll(file_, buffer_, name_);
  }
  // Or the sync at the end would fill the disk's queue, and hold up a server on the same machine.
  if (!temporary_path_.empty()) sync_file_range(file_.get(), 0, 0, SYNC_FILE_RANGE_WRITE);
  buffer_.clear();
}

void OutputFile::Commit() {
  Drain(/*is_last=*/true);
  if (temporary_path_.empty()) return;
  if (fsync(file_.get()) != 0 || rename(temporary_path_.c_str(), final_path_.c_str()) != 0) {
    throw SystemError("write", name_);
  }
  temporary_path_.clear();
  const Descriptor directory(open(final_path_.parent_path().c_str(), O_RDONLY | O_CLOEXEC));
  if (directory && fsync(directory.get()) != 0) throw SystemError("write", name_);
}

bool OutputFile::is_terminal() const { return isatty(file_.get()) != 0; }

}  // namespace nexus::formats
