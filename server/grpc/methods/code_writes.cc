#include <deque>

#include "server/code/repository_writer.h"
#include "server/grpc/methods/code.h"

namespace nexus::rpc {
namespace {

using code::RepositoryWriter;

constexpr uint64_t kDroppedBytesInTransaction = uint64_t{16} << 20;

void Validate(const v1::UpdateCodeRequest& message) {
  code::CheckRepositoryName(message.repository());
  absl::flat_hash_set<std::string_view> paths;
  const auto add = [&](const std::string& path) {
    code::CheckPath(path);
    if (paths.insert(path).second) return;
    throw Error(ErrorCode::kInvalidArgument, "The path {} is given twice.", Quoted(path));
  };
  for (const auto& file : message.files()) add(file.path());
  for (const std::string& path : message.removed()) add(path);
}

void Put(code::SourceFile& file, RepositoryWriter& writer, v1::UpdateCodeResponse& response) {
  if (writer.has_graph() && !file.Parse()) response.add_unparsed(file.path());
  try {
    const RepositoryWriter::Outcome outcome = writer.Put(file);
    if (outcome == RepositoryWriter::Outcome::kAdded) response.set_added(response.added() + 1);
    if (outcome == RepositoryWriter::Outcome::kChanged)
      response.set_changed(response.changed() + 1);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::kLimitExceeded) throw;
    throw Error(error.code(), "{}: {}", Quoted(file.path()), error.what());
  }
}

Task<Epoch> Commit(Database& database, Request& request,
                   const std::function<void(WriteTransaction&)>& apply) {
  const service::WriteJob job{std::cref(apply), true};
  const service::PendingCommit commit = co_await database.Write(request, job);
  co_await commit.AwaitReady();
  co_return commit.Get();
}

bool HasGraph(const Snapshot& snapshot, std::string_view name) {
  const std::optional<code::Repository> repository = code::CodeGraph(snapshot).FindRepository(name);
  return repository && repository->has_graph;
}

}  // namespace

Task<> UpdateCode(Database& database, Request& request, const v1::UpdateCodeRequest& message,
                  v1::UpdateCodeResponse& response) {
  database.RequireSeeingAll("UpdateCode");
  co_await database.server().query_threads().TurnFor(request);
  Validate(message);
  const bool parses = message.graph() || HasGraph(database.GetSnapshot(), message.repository());
  std::deque<code::SourceFile> files;
  for (const auto& file : message.files()) {
    if (!file.has_content()) continue;
    request.Check();
    files.emplace_back(file.path(), file.content(), file.stamp());
    if (parses) files.back().Parse();
  }
  const std::function<void(WriteTransaction&)> apply = [&](WriteTransaction& transaction) {
    RepositoryWriter writer(transaction, message.repository(), message.root(), message.graph(),
                            request.cancellation());
    for (const std::string& path : message.removed()) {
      if (writer.Remove(path)) response.set_removed(response.removed() + 1);
    }
    for (const auto& file : message.files()) {
      if (!file.has_content()) writer.Restamp(file.path(), file.stamp());
    }
    for (code::SourceFile& file : files) Put(file, writer, response);
    if (writer.has_graph() && !message.more()) writer.LinkImports();
  };
  const Epoch epoch = co_await Commit(database, request, apply);
  response.set_epoch(Raw(epoch));
}

Task<> DropCode(Database& database, Request& request, const v1::DropCodeRequest& message,
                v1::DropCodeResponse& response) {
  database.RequireSeeingAll("DropCode");
  const uint64_t max_bytes =
      std::min(kDroppedBytesInTransaction, database.limits().max_transaction_bytes / 16);
  bool is_gone = false;
  const std::function<void(WriteTransaction&)> apply = [&](WriteTransaction& transaction) {
    const code::CodeGraph graph(transaction);
    const code::Repository repository = graph.RequireRepository(message.repository());
    uint64_t bytes = 0;
    for (const NodeId file : graph.FilesOf(repository.name, [](uint64_t) {})) {
      if (bytes > max_bytes) return;
      request.Check();
      bytes += code::DeleteFile(transaction, graph, file);
      response.set_files(response.files() + 1);
    }
    code::DeleteWithRelationships(transaction, graph, repository.node);
    is_gone = true;
  };
  while (!is_gone) {
    const Epoch epoch = co_await Commit(database, request, apply);
    response.set_epoch(Raw(epoch));
  }
}

}  // namespace nexus::rpc
