#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include "base/bad_input.h"
#include "base/database_id.h"
#include "base/descriptor.h"
#include "base/text/number_text.h"
#include "base/text/printable.h"
#include "client/cli/commands/invocation.h"
#include "client/cli/output/interrupt_guard.h"
#include "client/cli/output/progress.h"
#include "formats/backup/backup_header.h"

namespace nexus::cli {
namespace {

BackupHeader HeaderOfBackup(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::array<char, sizeof(BackupHeader)> bytes{};
  const ssize_t size = file ? pread(file.get(), bytes.data(), bytes.size(), 0) : -1;
  if (size < 0) {
    throw Error(ErrorCode::kIoError, "Cannot {} {}: {}.", file ? "read" : "open", path,
                std::generic_category().message(errno));
  }
  return ParseBackupHeader({bytes.data(), static_cast<size_t>(size)}, path);
}

v1::BackupPoint EndOf(const std::string& earlier, const std::string& path) {
  std::error_code either_is_missing;
  if (std::filesystem::equivalent(earlier, path, either_is_missing)) {
    throw BadInput("A restore would need {} too, so the new backup must go to another file.",
                   Printable(earlier));
  }
  const BackupHeader header = HeaderOfBackup(earlier);
  v1::BackupPoint point;
  point.set_database_id(FormatDatabaseId(header.database_id));
  point.set_epoch(Raw(header.epoch));
  return point;
}

void RunBackup(Invocation& invocation) {
  const std::string path = *invocation.arguments().Last("FILE");
  v1::BackupRequest request;
  if (const auto earlier = invocation.arguments().Last("--since"))
    *request.mutable_since() = EndOf(*earlier, path);

  // It holds all the data, and the hashes of the users' passwords.
  formats::OutputFile out(path, formats::Compression::kNone, formats::OutputFile::Readers::kOwner);
  if (out.is_terminal())
    throw BadInput("A backup is not for a terminal. Name a file, or use a pipe.");
  const InterruptGuard guard("The backup is not complete.", out.temporary_path());
  std::optional<ProgressBar> progress;
  uint64_t bytes = 0;
  uint64_t bytes_read = 0;
  const v1::BackupPoint end =
      invocation.client().Backup(request, [&](const v1::BackupResponse& part) {
        if (!progress) progress.emplace("Backing up", part.total_bytes());
        progress->Advance(part.bytes_read() - std::exchange(bytes_read, part.bytes_read()));
        out.Write(part.data());
        bytes += part.data().size();
      });
  out.Commit();
  progress.reset();

  if (path == "-") return;
  const std::string what =
      request.has_since() ? FormatCount(end.epoch() - request.since().epoch(), "commit") + ", up to"
                          : "the database as of";
  invocation.printer().Print(
      {{"epoch", end.epoch()}, {"bytes", bytes}, {"database_id", end.database_id()}},
      fmt::format("Backed up {} epoch {} to {} ({}).", what, end.epoch(), Printable(path),
                  FormatBytes(bytes)));
}

}  // namespace

Command BackupCommand() {
  return {.name = "backup",
          .summary = "Copy the database to a file, while it serves",
          .options = {{.name = "FILE",
                       .help = "Where to write it; - is standard output",
                       .required = true,
                       .is_path = true},
                      {.name = "--since",
                       .value = "BACKUP",
                       .help = "Hold only the commits after this earlier backup",
                       .is_path = true}},
          .notes =
              "FILE appears only once it is whole and on disk. The backup of an encrypted "
              "database\nis encrypted with the server's key.",
          .examples = {"nexus backup sunday.backup",
                       "nexus backup monday.backup --since sunday.backup"},
          .run = RunBackup};
}

}  // namespace nexus::cli
