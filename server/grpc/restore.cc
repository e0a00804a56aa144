// The Restore method. The backups are kept in the new database's folder until it has been built.
#include "storage/restore/restore.h"

#include "nexus/v1/maintenance_service.pb.h"
#include "server/grpc/handlers.h"
#include "server/service/administration.h"
#include "storage/recovery/creation.h"

namespace nexus::rpc {
namespace {

// Writes the backups as they arrive. Everything blocks.
class Upload {
 public:
  explicit Upload(const DatabaseOptions& target)
      : directory_(target.file_system ? target.file_system : NativeFileSystem(), target.directory) {
    CreateDirectories(directory_.file_system(), directory_.root());
  }

  void Add(const v1::RestoreRequest::Part& part) {
    constexpr size_t kMaxBackups = 1000;
    if (part.is_first()) {
      if (paths_.size() == kMaxBackups)
        throw Error(ErrorCode::kLimitExceeded, "A restore takes at most {} backups.", kMaxBackups);
      const std::string name = fmt::format("backup-{}", paths_.size() + 1);
      file_ = directory_.Open(name, OpenMode::kCreate);
      paths_.push_back(directory_.PathOf(name));
    }
    if (!file_)
      throw Error(ErrorCode::kInvalidArgument,
                  "The first part must have is_first. Nothing was restored.");
    file_->Write(file_->Size(), part.data());
  }

  const std::vector<Path>& paths() const { return paths_; }

  void Remove() {
    file_.reset();
    for (const Path& path : paths_) directory_.file_system().Remove(path);
  }

 private:
  const DataDirectory directory_;
  std::unique_ptr<File> file_;
  std::vector<Path> paths_;
};

RestoreOptions RestoreOptionsOf(const v1::RestoreRequest::Begin& begin, const Upload& upload,
                                const DatabaseOptions& target) {
  RestoreOptions options{.backups = upload.paths(),
                         .directory = target.directory,
                         .key = target.encryption_key,
                         .file_system = target.file_system,
                         .page_pool = target.page_pool};
  if (begin.has_until_epoch()) options.until_epoch = Epoch{begin.until_epoch()};
  if (begin.has_until_unix_micros())
    options.until_time = RestoreTime(std::chrono::microseconds(begin.until_unix_micros()));
  return options;
}

}  // namespace

service::Task<> ServeRestore(Call& call) {
  service::Request& request = call.request();
  service::WorkerPool& threads = call.server().maintenance_threads();
  call.set_idle_limit({call.server().settings().idle_import_timeout, "idle_import_timeout",
                       "Nothing was restored."});
  v1::RestoreRequest first;
  co_await call.Receive(first);
  if (!first.has_begin())
    throw Error(ErrorCode::kInvalidState, "A restore's first message must be begin.");
  const std::string name = service::CheckedDatabaseName(first.begin().database());
  request.set_audit_subject("database " + name);

  service::Administration administration(call.server(), request);
  cypher::admin::Command create{.verb = cypher::admin::Command::Verb::kCreateDatabase};
  create.operands[Raw(cypher::admin::Operand::kName)] = cypher::Datum::String(name);
  co_await administration.Add(create);
  co_await threads.Enter();
  const DatabaseOptions target = administration.BeginFolder(name);
  Upload upload(target);
  for (v1::RestoreRequest message; !message.has_commit();) {
    message.Clear();
    const bool received = co_await call.Receive(message);
    if (!received || (!message.has_part() && !message.has_commit())) {
      throw Error(ErrorCode::kInvalidState,
                  "After begin, a restore takes parts and then commit. Nothing was restored.");
    }
    co_await threads.Enter();
    if (message.has_part()) upload.Add(message.part());
  }

  RestoreOptions options = RestoreOptionsOf(first.begin(), upload, target);
  options.on_stage = [&](std::string_view) { request.Check(); };
  const RestoreResult result = Restore(options);
  upload.Remove();
  co_await administration.Commit();

  v1::RestoreResponse response;
  response.set_epoch(Raw(result.epoch));
  response.set_nodes(result.nodes);
  response.set_relationships(result.relationships);
  response.set_encrypted(result.encrypted);
  call.Reply(response);
}

}  // namespace nexus::rpc
