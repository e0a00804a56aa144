#include "storage/file/verify_report.h"

#include <array>

#include "base/error.h"

namespace nexus {
namespace {

// An error ends in advice for one who cannot go on, and a finding has a remedy in its place.
std::string WithoutAdvice(std::string_view message) {
  for (const std::string_view advice :
       {AdviceFor(Remedy::kAcceptLoss), AdviceFor(Remedy::kRestore),
        std::string_view("The index will be rebuilt; try again shortly.")}) {
    if (message.ends_with(advice)) message.remove_suffix(advice.size() + 1);
  }
  return std::string(message);
}

}  // namespace

std::string_view AdviceFor(Remedy remedy) {
  constexpr std::array kAdvice = {
      "Restore the database from a backup.",
      "No data is lost. Run `nexus reindex`.",
      "Run `nexus checkpoint` before the server stops, then take a full backup.",
      "Take a full backup before the server stops, and restore from that.",
      "No data is lost. Remove the file and take a full backup, as an incremental one may need it.",
      "No data is lost. Remove the file.",
      "Check the disk and the file's permissions, and verify again.",
      ("Restore the database from a backup, or run `nexus recover --data-dir DIR "
       "--accept-data-loss` to go on with the commits that are left."),
  };
  return kAdvice[Raw(remedy)];
}

void VerifyReport::Add(std::string problem, Remedy remedy) {
  if (finding_count++ < kMaxFindings) findings.push_back({std::move(problem), remedy});
}

bool VerifyReport::Try(Remedy remedy, const std::function<void()>& check) {
  try {
    check();
    return true;
  } catch (const Error& error) {
    if (error.code() != ErrorCode::kDataDamaged && error.code() != ErrorCode::kIoError) throw;
    Add(WithoutAdvice(error.what()),
        error.code() == ErrorCode::kIoError ? Remedy::kCheckDisk : remedy);
    return false;
  }
}

}  // namespace nexus
