#pragma once

#include "nexus/v1/maintenance_service.pb.h"

namespace nexus::proto {

// For the server, and for the CLI when it checks a stopped database. `Report` is the engine's
// VerifyReport, which this folder does not depend on.
template <typename Report>
v1::VerifyResponse EncodeReport(const Report& report) {
  v1::VerifyResponse response;
  response.set_finding_count(report.finding_count);
  for (const auto& finding : report.findings) {
    v1::Finding& encoded = *response.add_findings();
    encoded.set_problem(finding.problem);
    encoded.set_advice(std::string(AdviceFor(finding.remedy)));
  }
  response.set_epoch(static_cast<uint64_t>(report.epoch));
  response.set_pages(report.pages);
  response.set_nodes(report.nodes);
  response.set_relationships(report.relationships);
  response.set_commits(report.commits);
  response.set_checked_structure(report.checked_structure);
  return response;
}

}  // namespace nexus::proto
