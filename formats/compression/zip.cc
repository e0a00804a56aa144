#include "formats/compression/zip.h"

#include <archive.h>
#include <archive_entry.h>

#include <exception>
#include <new>
#include <string>
#include <utility>

#include "base/text/printable.h"
#include "formats/stream/file_fault.h"

namespace nexus::formats {
namespace {

bool IsPartOfWorkbook(std::string_view name) {
  return name == "[Content_Types].xml" || name == "mimetype" || name.starts_with("_rels/") ||
         name.starts_with("docProps/") || name.starts_with("xl/");
}

bool IsHiddenEntry(std::string_view name) {
  return name.starts_with("__MACOSX/") || name.substr(name.rfind('/') + 1).starts_with('.');
}

class ZipSource final : public ByteSource {
 public:
  explicit ZipSource(ReadBuffer input) : input_(std::move(input)) {
    if (!archive_) throw std::bad_alloc();
    archive_read_support_format_zip_streamable(archive_.get());
    if (archive_read_open(archive_.get(), this, nullptr, Supply, nullptr) != ARCHIVE_OK) Fail();
    if (!NextFile()) throw BadData("the ZIP archive holds no file.");
  }
  ZipSource(const ZipSource&) = delete;

  size_t Read(std::span<char> out) override {
    if (ended_) return 0;
    const la_ssize_t count = archive_read_data(archive_.get(), out.data(), out.size());
    if (count < 0) Fail();
    if (count > 0) return count;
    if (const std::string first = name_; NextFile()) {
      throw BadData("the ZIP archive holds both {} and {}. Unpack it, and name one file.",
                    QuotedExcerpt(first), QuotedExcerpt(name_));
    }
    ended_ = true;
    return 0;
  }

 private:
  static la_ssize_t Supply(archive*, void* self, const void** bytes) noexcept {
    ZipSource& source = *static_cast<ZipSource*>(self);
    try {
      const std::string_view available = source.input_.Peek(1);
      source.input_.Consume(available.size());
      *bytes = available.data();
      return static_cast<la_ssize_t>(available.size());
    } catch (...) {
      source.input_fault_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
  }

  bool NextFile() {
    for (archive_entry* entry = nullptr;;) {
      const int result = archive_read_next_header(archive_.get(), &entry);
      if (result == ARCHIVE_EOF) return false;
      if (result < ARCHIVE_WARN) Fail();
      const char* name = archive_entry_pathname(entry);  // Null if the locale cannot spell it.
      name_ = name == nullptr ? "" : name;
      if (IsPartOfWorkbook(name_)) throw BadData("the file is a workbook. Save it as CSV.");
      if (archive_entry_is_data_encrypted(entry) != 0) {
        throw BadData("the ZIP archive has a password. Unpack it.");
      }
      if (archive_entry_filetype(entry) == AE_IFREG && !IsHiddenEntry(name_)) return true;
    }
  }

  [[noreturn]] void Fail() const {
    if (input_fault_) std::rethrow_exception(input_fault_);
    const char* cause = archive_error_string(archive_.get());
    throw BadData("the ZIP archive is damaged or cut short ({}).",
                  Printable(cause == nullptr ? "no cause is known" : cause));
  }

  ReadBuffer input_;
  std::exception_ptr input_fault_;  // It may not pass through the library.
  std::unique_ptr<archive, decltype(&archive_read_free)> archive_{archive_read_new(),
                                                                  archive_read_free};
  std::string name_;
  bool ended_ = false;
};

}  // namespace

std::unique_ptr<ByteSource> Unzip(ReadBuffer input) {
  return std::make_unique<ZipSource>(std::move(input));
}

}  // namespace nexus::formats
