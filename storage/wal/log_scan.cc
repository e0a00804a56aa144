#include "storage/wal/log_scan.h"

#include "storage/wal/durable_epoch.h"
#include "storage/wal/segments.h"

namespace nexus {
namespace {

class LogScanner {
 public:
  LogScanner(const DataDirectory& directory, const DatabaseId& database_id, Epoch saved,
             LogVisitor visit)
      : directory_(directory),
        database_id_(database_id),
        visit_(visit),
        scan_{.reached = saved, .last_known = saved} {}

  LogScan Run(bool keeps_durable_epoch) {
    const Epoch saved = scan_.reached;
    for (const Epoch epoch : ListClosedLogs(directory_)) {
      if (epoch <= saved) continue;
      NoteDurable(epoch);
      ReadOne(ClosedLogName(epoch));
    }
    // A crash may have come between the two renames of a rotation.
    const bool rotating = !directory_.Exists(kLogFile) && directory_.Exists(kNextLogFile);
    ReadOne(std::string(rotating ? kNextLogFile : kLogFile));
    if (keeps_durable_epoch) {
      NotingDamage([&] { NoteDurable(ReadDurableEpoch(directory_, database_id_)); });
    }
    if (scan_.reached < scan_.last_known) {
      NoteFault(fmt::format("{} ends too early, at offset {}.", PathOf(scan_.parts.back().name),
                            scan_.end.end_offset));
    }
    return std::move(scan_);
  }

 private:
  void ReadOne(const std::string& name) {
    const std::string path = PathOf(name);
    if (!directory_.Exists(name)) return NoteFault(fmt::format("{} is missing.", path));
    LogScan::Part& part = scan_.parts.emplace_back(LogScan::Part{name});
    NotingDamage([&] {
      LogReader reader(LogFile::Open(directory_, name), database_id_, directory_.cipher());
      RequireReached(reader.end().header.base_epoch, path);
      const auto take = [&](const CommitHeader& commit, Decoder& changes) {
        if (commit.epoch <= scan_.reached) return;
        RequireReached(Epoch{Raw(commit.epoch) - 1}, path);
        NoteDurable(commit.epoch);
        if (!scan_.fault.empty()) return;
        is_visiting_ = true;
        visit_(path, commit, changes);
        is_visiting_ = false;
        scan_.reached = commit.epoch;
      };
      do {
        if (scan_.fault.empty()) part.good_bytes = reader.end().end_offset;
      } while (reader.ReadFrame(take));
      scan_.end = reader.end();
    });
  }

  void RequireReached(Epoch epoch, const std::string& path) {
    NoteDurable(epoch);
    if (epoch <= scan_.reached) return;
    NoteFault(fmt::format("Commits {} to {} are in neither the stores nor the WAL, as {} shows.",
                          Next(scan_.reached), epoch, path));
  }

  void NotingDamage(absl::FunctionRef<void()> read) {
    try {
      read();
    } catch (const Error& error) {
      if (is_visiting_ || error.code() != ErrorCode::kDataDamaged) throw;
      NoteFault(error.what());
    }
  }

  void NoteFault(std::string fault) {
    if (scan_.fault.empty()) scan_.fault = std::move(fault);
  }

  void NoteDurable(Epoch epoch) { scan_.last_known = std::max(scan_.last_known, epoch); }

  std::string PathOf(std::string_view name) const { return directory_.PathOf(name); }

  const DataDirectory& directory_;
  const DatabaseId& database_id_;
  const LogVisitor visit_;
  LogScan scan_;
  bool is_visiting_ = false;
};

}  // namespace

std::string LogScan::DescribeLoss() const {
  if (last_known == reached) {
    return fmt::format("{} Any commits after {} are lost.", fault, reached);
  }
  return fmt::format("{} Commits {} to {} were acknowledged, and are lost.", fault, Next(reached),
                     last_known);
}

LogScan ScanLogs(const DataDirectory& directory, const DatabaseId& database_id, Epoch saved,
                 bool keeps_durable_epoch, LogVisitor visit) {
  return LogScanner(directory, database_id, saved, visit).Run(keeps_durable_epoch);
}

}  // namespace nexus
