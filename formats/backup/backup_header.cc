#include "formats/backup/backup_header.h"

#include "base/checksum.h"
#include "base/error.h"

namespace nexus {

BackupHeader ParseBackupHeader(std::string_view bytes, std::string_view path) {
  BackupHeader header{.magic = {}};
  const size_t size = bytes.copy(reinterpret_cast<char*>(&header), sizeof(header));
  if (header.magic != BackupHeader().magic) {
    throw Error(ErrorCode::kInvalidArgument, "{} is {}. `nexus backup` makes one.", path,
                size == 0 ? "empty, and so no backup" : "not a Nexus backup");
  }
  if (size < sizeof(header) || header.checksum != HeaderChecksum(header)) {
    throw Error(ErrorCode::kDataDamaged, "{} is damaged: its header is not valid.", path);
  }
  RefuseNewerFormat(header.version, path);
  return header;
}

}  // namespace nexus
