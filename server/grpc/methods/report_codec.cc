#include "server/grpc/methods/report_codec.h"

#include "base/error.h"
#include "base/text/printable.h"
#include "base/text/utf8.h"

namespace nexus::rpc {
namespace {

InspectTarget::Store DecodeStore(v1::Store store) {
  switch (store) {
    case v1::STORE_NODES:
      return InspectTarget::Store::kNodes;
    case v1::STORE_RELATIONSHIPS:
      return InspectTarget::Store::kRelationships;
    case v1::STORE_PROPERTIES:
      return InspectTarget::Store::kProperties;
    case v1::STORE_STRINGS:
      return InspectTarget::Store::kStrings;
    default:
      throw Error(ErrorCode::kInvalidArgument, "The request names none of the four stores.");
  }
}

}  // namespace

v1::VerifyResponse EncodeReport(const VerifyReport& report) {
  v1::VerifyResponse response;
  response.set_finding_count(report.finding_count);
  for (const auto& finding : report.findings) {
    v1::Finding& encoded = *response.add_findings();
    // It may name a path, and a message with a string that is not UTF-8 cannot be parsed.
    encoded.set_problem(IsUtf8(finding.problem) ? finding.problem : Printable(finding.problem));
    encoded.set_advice(std::string(AdviceFor(finding.remedy)));
  }
  response.set_epoch(Raw(report.epoch));
  response.set_pages(report.pages);
  response.set_nodes(report.nodes);
  response.set_relationships(report.relationships);
  response.set_commits(report.commits);
  response.set_checked_structure(report.checked_structure);
  return response;
}

InspectTarget DecodeTarget(const v1::InspectRequest& request) {
  const InspectTarget::Store store = DecodeStore(request.store());
  if (request.has_record()) return {store, InspectTarget::Kind::kRecord, request.record()};
  if (request.has_page()) return {store, InspectTarget::Kind::kPage, request.page()};
  throw Error(ErrorCode::kInvalidArgument, "The request names neither a record nor a page.");
}

void EncodeItems(std::vector<InspectedItem> items, v1::InspectResponse& response) {
  for (InspectedItem& item : items) {
    v1::InspectedItem& encoded = *response.add_items();
    encoded.set_title(std::move(item.title));
    encoded.set_file(std::move(item.file));
    encoded.set_file_offset(item.file_offset);
    encoded.set_data(std::move(item.data));
    for (InspectedField& field : item.fields) {
      v1::InspectedField& encoded_field = *encoded.add_fields();
      encoded_field.set_name(std::move(field.name));
      encoded_field.set_offset(field.offset);
      encoded_field.set_size(field.size);
      encoded_field.set_value(std::move(field.value));
    }
  }
}

}  // namespace nexus::rpc
