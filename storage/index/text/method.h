#pragma once

#include "storage/index/index_method.h"
#include "storage/index/text/version.h"

namespace nexus::text {

// What the kinds that are inverted indexes have in common. They differ in their builders.
class SegmentedMethod : public IndexMethod {
 public:
  // Its files' names begin with `file_stem`.
  SegmentedMethod(Traits traits, std::string_view file_stem, MakeBuilder make_builder)
      : IndexMethod(std::move(traits)),
        file_prefix_(fmt::format("{}/{}_", kIndexesFolder, file_stem)),
        make_builder_(make_builder) {}

  const std::string& file_prefix() const { return file_prefix_; }
  MakeBuilder make_builder() const { return make_builder_; }

  // Throws kInvalidArgument if a new index names something that does not exist.
  virtual void RequireKnownOptions(const IndexDefinition&) const {}
  // A version made from the stores and the label index alone.
  std::shared_ptr<Version> Build(const EntityReader& entities, const IndexDefinition& index,
                                 CheckForStop check, uint64_t builder_bytes = UINT64_MAX,
                                 Progress progress = {}) const;

  std::unique_ptr<IndexWriter> NewWriter(IndexDraft& draft) const override;
  std::unique_ptr<IndexCheck> NewCheck(const IndexCheck::Context& context) const override;
  std::unique_ptr<IndexWorker> NewWorker() const override;
  void Save(const IndexedState& state, const DataDirectory& directory, Catalog& catalog,
            Pacer& pacer) const override;
  void RemoveStaleFiles(const DataDirectory& directory, const Catalog& catalog) const override;
  bool Load(const DataDirectory& directory, const Catalog& catalog,
            IndexedState& state) const override;

 private:
  const std::string file_prefix_;
  const MakeBuilder make_builder_;
};

}  // namespace nexus::text
