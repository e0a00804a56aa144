#include "storage/index/type/method.h"

#include "base/log.h"
#include "storage/index/stale_files.h"
#include "storage/index/type/shard_file.h"

namespace nexus::type_index {
namespace {

Shards& MutableShards(IndexedState& state) {
  return state.kinds.Mutable<Shards>(IndexKind::kRelationshipType);
}

class Writer final : public IndexWriter {
 public:
  explicit Writer(IndexDraft& draft) : draft_(draft) {}

  // Users neither create nor drop it.
  void Build(IndexDefinition&, CheckForStop) override { NEXUS_ASSERT(false); }
  void Drop(const IndexDefinition&) override { NEXUS_ASSERT(false); }

  void Rebuild(const IndexDefinition&, CheckForStop check) override {
    for (uint64_t number = 0; number < CountShards(draft_.state); ++number) {
      MutableShards(draft_.state).Mutable(number) = BuildShard(draft_.state, number, check);
    }
  }

  void TakeOver(const IndexDefinition&, IndexDraft& fork) override {
    MutableShards(draft_.state) = ShardsOf(fork.state);
  }

  void Before(const IndexDefinition&, const StoredEntity& entity) override {
    MembersOf(entity.type(), entity.id()).Remove(RelId{entity.id() % kShardIds});
  }

  // A bulk load mostly adds long runs of one type, which go in at once.
  void After(const IndexDefinition&, const StoredEntity& entity) override {
    if (entity.id() != run_end_ || entity.type() != run_type_ || run_end_ % kShardIds == 0) {
      AddRun();
      run_type_ = entity.type();
      run_first_ = entity.id();
    }
    run_end_ = entity.id() + 1;
    if (!draft_.is_bulk_load) AddRun();
  }

  std::optional<uint64_t> Finish(CheckForStop) override {
    AddRun();
    return std::nullopt;
  }

 private:
  IdBitmap<RelId>& MembersOf(TypeId type, uint64_t id) {
    Shards& shards = MutableShards(draft_.state);
    // An id may lie far past the last one.
    for (uint64_t below = id / kShardIds; below > 0 && !shards[below - 1]; --below)
      Unshare(shards.Mutable(below - 1));
    Shard& shard = Unshare(shards.Mutable(id / kShardIds));
    return Unshare(shard.by_type.Mutable(Raw(type)));
  }

  void AddRun() {
    const uint64_t length = run_end_ - run_first_;
    if (length == 0) return;
    IdBitmap<RelId>& members = MembersOf(run_type_, run_first_);
    const RelId first{run_first_ % kShardIds};
    length == 1 ? members.Add(first) : members.AddRange(first, RelId{Raw(first) + length});
    run_first_ = run_end_;
  }

  IndexDraft& draft_;
  // The ids that wait to be added. They are all in one shard.
  TypeId run_type_{};
  uint64_t run_first_ = 0;
  uint64_t run_end_ = 0;
};

bool HaveSameMembers(const Shard& left, const Shard& right) {
  static const IdBitmap<RelId> kNone;
  for (size_t type = 0; type < std::max(left.by_type.extent(), right.by_type.extent()); ++type) {
    const auto members = [&](const Shard& shard) -> const IdBitmap<RelId>& {
      return shard.by_type[type] ? *shard.by_type[type] : kNone;
    };
    if (members(left) != members(right)) return false;
  }
  return true;
}

class Check final : public IndexCheck {
 public:
  explicit Check(const Context& context) : context_(context) {
    const uint64_t slots = context.catalog.used_bytes[Raw(RelRecord::kFile)] / sizeof(RelRecord);
    for (uint64_t number = 0; number * kShardIds < slots; ++number) {
      context.report.Try(Remedy::kRebuildIndexes, [&] {
        if (auto file = ShardFile::Open(context.directory, context.catalog, number)) {
          files_.emplace(number, *std::move(file));
        }
      });
    }
  }

  void Run(const IndexedState& state) override {
    VerifyReport& report = context_.report;
    const bool can_compare = report.finding_count == 0;
    Shards saved;
    for (const auto& file : files_) {
      report.Try(Remedy::kRebuildIndexes, [&] { saved.Mutable(file.first) = file.second.Read(); });
    }
    const Shards& shards = state.kinds.Has(IndexKind::kRelationshipType) ? ShardsOf(state) : saved;
    for (uint64_t number = 0; can_compare && number < CountShards(state); ++number) {
      if (!shards[number]) continue;
      const auto built = BuildShard(state, number, [&] { context_.cancellation.Check(); });
      if (HaveSameMembers(*shards[number], *built)) continue;
      report.Add(fmt::format("{} does not list the relationships of each type.",
                             FileNameOf(number, *shards[number])),
                 Remedy::kRebuildIndexes);
    }
  }

 private:
  const Context context_;
  std::map<uint64_t, ShardFile> files_;  // By shard number.
};

class TypeMethod final : public IndexMethod {
 public:
  TypeMethod()
      : IndexMethod({.kind = IndexKind::kRelationshipType,
                     .noun = "lookup",
                     .type_name = "LOOKUP",
                     .providers = {"token-lookup-1.0"},
                     .built_in_for = EntityKind::kRelationship}) {}

  std::unique_ptr<IndexWriter> NewWriter(IndexDraft& draft) const override {
    return std::make_unique<Writer>(draft);
  }

  std::unique_ptr<IndexCheck> NewCheck(const IndexCheck::Context& context) const override {
    return std::make_unique<Check>(context);
  }

  void Save(const IndexedState& state, const DataDirectory& directory, Catalog& catalog,
            Pacer& pacer) const override {
    decltype(catalog.indexes) records;
    bool has_written = false;
    for (uint64_t number = 0; number < CountShards(state); ++number) {
      const Shard& shard = *ShardsOf(state)[number];
      const std::string name = FileNameOf(number, shard);
      if (records.insert(catalog.indexes.extract(name)).inserted) continue;
      records[name] = WriteShard(directory, number, shard, state.epoch);
      has_written = true;
      pacer.Step();
    }
    if (has_written) directory.Sync(kIndexesFolder);
    std::erase_if(catalog.indexes,
                  [](const auto& record) { return record.first.starts_with(kFilePrefix); });
    catalog.indexes.merge(records);
  }

  void RemoveStaleFiles(const DataDirectory& directory, const Catalog& catalog) const override {
    RemoveUnrecordedFiles(directory, catalog, kFilePrefix, kFileSuffix);
  }

  bool Load(const DataDirectory& directory, const Catalog& catalog,
            IndexedState& state) const override {
    bool has_rebuilt = false;
    for (uint64_t number = 0; number < CountShards(state); ++number) {
      std::shared_ptr<Shard>& shard = MutableShards(state).Mutable(number);
      try {
        if (const auto file = ShardFile::Open(directory, catalog, number)) shard = file->Read();
      } catch (const Error& error) {
        if (error.code() != ErrorCode::kDataDamaged) throw;
        LogWarning(fmt::format("{} Rebuilding it.", error.what()));
      }
      if (shard) continue;
      shard = BuildShard(state, number, [] {});
      has_rebuilt = true;
    }
    return has_rebuilt;
  }
};

}  // namespace

const IndexMethod& Method() {
  static const TypeMethod kMethod;
  return kMethod;
}

}  // namespace nexus::type_index
