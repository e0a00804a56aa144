#include "server/offline/offline.h"

#include <fcntl.h>
#include <google/protobuf/util/delimited_message_util.h>
#include <sys/prctl.h>

#include <csignal>

#include "base/log.h"
#include "base/text/number_text.h"
#include "offline.pb.h"
#include "proto/error_codec.h"
#include "server/grpc/methods/report_codec.h"
#include "storage/accept_loss.h"
#include "storage/database.h"
#include "storage/recovery/stopped_database.h"
#include "storage/restore/restore.h"
#include "storage/verify/verify.h"

namespace nexus::offline {
namespace {

Error NoCli() {
  return {ErrorCode::kInvalidArgument, "--offline is only for `nexus`, which runs nexusd so."};
}

void SendReply(int socket, const Reply& reply) {
  if (!google::protobuf::util::SerializeDelimitedToFileDescriptor(reply, socket)) throw NoCli();
}

void SendNote(int socket, std::string line) {
  Reply reply;
  reply.set_note(std::move(line));
  SendReply(socket, reply);
}

KeySource KeyOf(const Request& request) { return {request.key_file(), request.key_command()}; }

// To open a stopped database and change no more than is asked. Throws kNotFound if there is none.
DatabaseOptions OptionsToOpen(const Request& request) {
  // Opening a directory that has no database would make one.
  static_cast<void>(StoppedDatabase(NativeFileSystem(), request.directory(), KeyOf(request)));
  return {.directory = request.directory(),
          .cache_size_bytes = uint64_t{256} << 20,
          // The server's settings are not known.
          .wal_retention = std::chrono::years(100),
          .wal_retention_bytes = UINT64_MAX,
          .compaction_dead_percent = 0,
          .encryption_key = KeyOf(request)};
}

void RunInspect(const Request& request, int socket, v1::InspectResponse& response) {
  StoppedInspection inspection =
      InspectStopped(request.directory(), KeyOf(request), rpc::DecodeTarget(request.inspect()));
  for (const std::string& warning : inspection.warnings) SendNote(socket, "Warning: " + warning);
  rpc::EncodeItems(std::move(inspection.items), response);
}

void RunRestore(const Request& request, int socket, Restored& restored) {
  const RestoreRequest& wanted = request.restore();
  RestoreOptions options{.backups = {wanted.backups().begin(), wanted.backups().end()},
                         .directory = request.directory(),
                         .overwrite = wanted.overwrite(),
                         .key = KeyOf(request),
                         .decrypt = wanted.decrypt()};
  if (wanted.has_until_epoch()) options.until_epoch = Epoch{wanted.until_epoch()};
  if (wanted.has_until_unix_micros()) {
    options.until_time = RestoreTime(std::chrono::microseconds(wanted.until_unix_micros()));
  }
  if (wanted.notes_stages()) {
    options.on_stage = [&](std::string_view stage) {
      SendNote(socket, fmt::format("{}...", stage));
    };
  }
  if (wanted.only_checks()) return restored.set_epoch(Raw(CheckBackups(options)));
  const RestoreResult result = Restore(options);
  restored.set_epoch(Raw(result.epoch));
  restored.set_nodes(result.nodes);
  restored.set_relationships(result.relationships);
  restored.set_encrypted(result.encrypted);
}

void RunRecover(const Request& request, Recovered& recovered) {
  const std::optional<AcceptedLoss> loss = AcceptLoss(OptionsToOpen(request));
  if (!loss) return;
  recovered.set_lost(true);
  recovered.set_description(loss->description);
  recovered.set_last_kept_epoch(Raw(loss->last_kept));
  recovered.set_last_known_epoch(Raw(loss->last_known));
  for (const Path& copy : loss->copies) recovered.add_copies(copy.native());
}

void RunCommand(const Request& request, int socket, Reply& reply) {
  switch (request.command_case()) {
    case Request::kVerify:
      *reply.mutable_verified() =
          rpc::EncodeReport(VerifyStopped(request.directory(), KeyOf(request)));
      return;
    case Request::kInspect:
      return RunInspect(request, socket, *reply.mutable_inspected());
    case Request::kReindex:
      Database(OptionsToOpen(request)).RebuildIndexes();
      reply.mutable_reindexed();
      return;
    case Request::kRestore:
      return RunRestore(request, socket, *reply.mutable_restored());
    case Request::kRecover:
      return RunRecover(request, *reply.mutable_recovered());
    case Request::COMMAND_NOT_SET:
      throw NoCli();
  }
}

}  // namespace

void Serve(std::string_view socket_number) {
  const int socket = ParseNumber<int>(socket_number).value_or(-1);
  // A key command must not inherit it.
  if (fcntl(socket, F_SETFD, FD_CLOEXEC) != 0) throw NoCli();
  // If the CLI has ended already, no request comes.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  SilenceLog();

  Reply reply;
  reply.set_version(NEXUS_VERSION);
  SendReply(socket, reply);
  Request request;
  if (!request.ParseFromFileDescriptor(socket)) throw NoCli();
  // The CLI wants another version, and says so itself.
  if (request.ByteSizeLong() == 0) return;
  const auto fail = [&](ErrorCode code, const std::exception& error) {
    reply.mutable_failure()->set_code(proto::EncodeErrorCode(code));
    reply.mutable_failure()->set_message(error.what());
  };
  try {
    RunCommand(request, socket, reply);
  } catch (const Error& error) {
    fail(error.code(), error);
  } catch (const std::exception& error) {
    fail(ErrorCode::kInternal, error);
  }
  SendReply(socket, reply);
}

}  // namespace nexus::offline
