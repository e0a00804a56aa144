#include "storage/index/type/shard_file.h"

#include "base/checksum.h"

namespace nexus::type_index {
namespace {

std::string Serialize(const Shard& shard) {
  std::string bytes;
  Encoder out(bytes);
  for (size_t type = 0; type < shard.by_type.extent(); ++type) {
    const auto& members = shard.by_type[type];
    if (!members || members->size() == 0) continue;
    out.Varint(type);
    out.Text(members->Serialize());
  }
  return bytes;
}

}  // namespace

std::string FileNameOf(uint64_t number, const Shard& shard) {
  return fmt::format("{}{}_{:016x}{}", kFilePrefix, number, shard.serial, kFileSuffix);
}

IndexRecord WriteShard(const DataDirectory& directory, uint64_t number, const Shard& shard,
                       Epoch epoch) {
  const std::string name = FileNameOf(number, shard);
  std::string bytes = Serialize(shard);
  IndexRecord record{epoch, Xxh3(bytes), std::string(BytesOf(shard.serial))};
  const std::unique_ptr<File> file = directory.Open(name, OpenMode::kCreate);
  file->Write(0, directory.cipher().Seal(std::move(bytes), name));
  file->Sync();
  return record;
}

std::optional<ShardFile> ShardFile::Open(const DataDirectory& directory, const Catalog& catalog,
                                         uint64_t number) {
  const std::string prefix = fmt::format("{}{}_", kFilePrefix, number);
  const auto found = catalog.indexes.lower_bound(prefix);
  if (found == catalog.indexes.end() || !found->first.starts_with(prefix)) return std::nullopt;
  if (!directory.Exists(found->first)) {
    throw Error(ErrorCode::kDataDamaged, "{} is missing.", directory.PathOf(found->first).string());
  }
  return ShardFile(directory, found->first, found->second);
}

std::shared_ptr<Shard> ShardFile::Read() const {
  const std::string path = directory_->PathOf(name_);
  std::string bytes(file_->Size(), '\0');
  file_->Read(0, bytes);
  bytes = directory_->cipher().Unseal(std::move(bytes), name_, path);
  if (Xxh3(bytes) != record_.checksum) {
    throw Error(ErrorCode::kDataDamaged, "{} is stale or damaged.", path);
  }
  auto shard = std::make_shared<Shard>(Decoder(record_.state, kCatalogFile).Fixed<uint64_t>());
  for (Decoder in(bytes, path); !in.at_end();) {
    const uint64_t type = in.Varint();
    std::optional<IdBitmap<RelId>> members = IdBitmap<RelId>::Parse(in.Text());
    if (!members) in.Fail("it has a bitmap that cannot be read");
    shard->by_type.Mutable(type) = std::make_shared<IdBitmap<RelId>>(std::move(members).value());
  }
  return shard;
}

}  // namespace nexus::type_index
