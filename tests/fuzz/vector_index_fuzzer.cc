// An edited file of a vector index, with its checksums made right. Whatever loads must be safe to
// walk.
#include "base/checksum.h"
#include "storage/index/hnsw/file.h"
#include "storage/index/hnsw/index.h"
#include "storage/index/hnsw/walk.h"
#include "tests/fuzz/sample.h"

namespace nexus::fuzz {
namespace {

constexpr size_t kTrailerBytes = 16;

std::string MakeFile() {
  const auto disk = std::make_shared<test::SimulatedDisk>(0);
  Database database({.directory = "/data", .file_system = disk});
  WriteTransaction transaction = database.BeginWrite();
  const LabelId label = transaction.InternLabel("L");
  const KeyId key = transaction.InternKey("v");
  transaction.CreateVectorIndex("v", {EntityKind::kNode, Raw(label), {key}}, {.m = 2});
  for (int i = 0; i < 12; ++i) {
    const Property property{key, Vector{1, static_cast<float>(i)}};
    transaction.CreateNode({&label, 1}, {&property, 1});
  }
  transaction.Commit();
  hnsw::VersionsOf(database.GetSnapshot().state())
      .by_index_id[1]
      ->index()
      ->Await(0, Cancellation::Clock::time_point::max(), Cancellation::Never());
  database.Close();
  return ReadFile(*disk, "/data/indexes/hnsw_0.bin");
}

// Returns the checksum for the catalog.
uint64_t RenewChecksums(std::string& file) {
  auto header = Load<hnsw::FileHeader>(file.data());
  header.checksum = Crc32c(BytesOf(header).substr(0, offsetof(hnsw::FileHeader, checksum)));
  Store(file.data(), header);
  std::string_view rest = std::string_view(file).substr(sizeof(header));
  std::string trailer;
  for (const uint64_t size : {uint64_t{header.graph_bytes}, header.count * header.dimensions * 4,
                              header.count * 16, (header.count + 7) / 8}) {
    trailer += BytesOf(Crc32c(rest.substr(0, size)));
    rest.remove_prefix(std::min(size, rest.size()));
  }
  file.replace(file.size() - kTrailerBytes, kTrailerBytes, trailer);
  return Xxh3(std::string(BytesOf(header)) + trailer);
}

void Fuzz(Edits edits) {
  static const std::string sample = MakeFile();
  std::string file = sample;
  edits.Apply(file, true);
  const uint64_t checksum = RenewChecksums(file);
  test::SimulatedDisk disk(0);
  WriteFile(disk, "/index", file);
  ExpectNoFault([&] {
    const hnsw::Contents contents = hnsw::ReadFile(*disk.Open("/index", OpenMode::kRead), {},
                                                   checksum, "the sample", [](double) {});
    const hnsw::Graph& graph = *contents.graph;
    if (graph.top() == hnsw::kNoSlot) return;
    hnsw::Query query;
    hnsw::Walk walk;
    const hnsw::Probe probe =
        graph.quantizer().Prepare(Vector(graph.quantizer().dimensions(), 1), query);
    walk.Run(graph, probe, walk.Descend(graph, probe, graph.top(), 0), 0, {4},
             [&](hnsw::Slot slot) { return graph.entry(slot).is_live(); });
  });
}

}  // namespace
}  // namespace nexus::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  nexus::fuzz::Fuzz({data, size});
  return 0;
}
