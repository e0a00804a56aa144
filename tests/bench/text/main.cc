// A full-text index in process, for tests/bench/text_search.py. tests/bench/tantivy is its twin.
//
//   nexus_text_bench DIRECTORY DOCUMENTS
//
// It indexes each line of DOCUMENTS. Each line of its input then names a file of queries, and it
// answers with a line of JSON: the seconds that they took, and the best ten hits of each.
#include <fstream>
#include <iostream>

#include "base/log.h"
#include "storage/database.h"
#include "storage/index/fulltext/search.h"

namespace nexus::bench {
namespace {

std::vector<std::string> LinesOf(const std::string& path) {
  std::vector<std::string> lines;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) lines.push_back(line);
  return lines;
}

void Index(Database& database, const std::string& path) {
  WriteTransaction transaction = database.BeginWrite();
  const LabelId label = transaction.InternLabel("Gloss");
  const KeyId key = transaction.InternKey("text");
  for (const std::string& line : LinesOf(path)) transaction.CreateNode({{label}}, {{{key, line}}});
  transaction.CreateIndex({.name = "glosses",
                           .kind = IndexKind::kFullText,
                           .target = {EntityKind::kNode, Raw(label), {key}}});
  transaction.Commit();
}

void Search(const Database& database, const std::string& path) {
  const std::vector<std::string> queries = LinesOf(path);
  std::vector<std::vector<Hit>> results;
  results.reserve(queries.size());
  const auto start = std::chrono::steady_clock::now();
  for (const std::string& query : queries) {
    const Snapshot snapshot = database.GetSnapshot();
    results.push_back(fulltext::FindBest(snapshot.state(), snapshot.schema()->indexes[0],
                                         {.text = query, .k = 10}, [](uint64_t) {}));
  }
  const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
  std::vector<std::string> lists;
  for (const std::vector<Hit>& hits : results) {
    std::string& list = lists.emplace_back();
    for (const Hit& hit : hits)
      list += fmt::format("{}[{},{}]", list.empty() ? "" : ",", hit.id, hit.score);
  }
  std::cout << fmt::format("[{},[[{}]]]\n", took.count(), fmt::join(lists, "],[")) << std::flush;
}

}  // namespace
}  // namespace nexus::bench

int main(int argc, char** argv) try {
  if (argc != 3) throw std::runtime_error("Usage: nexus_text_bench DIRECTORY DOCUMENTS");
  nexus::SilenceLog();
  nexus::Database database({.directory = argv[1]});
  nexus::bench::Index(database, argv[2]);
  for (std::string path; std::getline(std::cin, path);) nexus::bench::Search(database, path);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
