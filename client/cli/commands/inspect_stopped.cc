#include "client/cli/commands/inspect_stopped.h"

#include "client/cli/output/progress.h"
#include "storage/inspect/inspect.h"

namespace nexus::cli {
namespace {

InspectTarget::Store StoreOf(v1::Store store) {
  switch (store) {
    case v1::STORE_RELATIONSHIPS:
      return InspectTarget::Store::kRelationships;
    case v1::STORE_PROPERTIES:
      return InspectTarget::Store::kProperties;
    case v1::STORE_STRINGS:
      return InspectTarget::Store::kStrings;
    default:
      return InspectTarget::Store::kNodes;
  }
}

void Convert(const InspectedItem& item, v1::InspectedItem& message) {
  message.set_title(item.title);
  message.set_file(item.file);
  message.set_file_offset(item.file_offset);
  message.set_data(item.data);
  for (const InspectedField& field : item.fields) {
    v1::InspectedField& converted = *message.add_fields();
    converted.set_name(field.name);
    converted.set_offset(field.offset);
    converted.set_size(field.size);
    converted.set_value(field.value);
  }
}

}  // namespace

v1::InspectResponse InspectDirectory(const std::filesystem::path& directory, const KeySource& key,
                                     const v1::InspectRequest& request) {
  const InspectTarget target{
      .store = StoreOf(request.store()),
      .kind = request.has_page() ? InspectTarget::Kind::kPage : InspectTarget::Kind::kRecord,
      .number = request.has_page() ? request.page() : request.record()};
  const StoppedInspection inspection = InspectStopped(directory, key, target);
  for (const std::string& warning : inspection.warnings) Note("Warning: " + warning);
  v1::InspectResponse response;
  for (const InspectedItem& item : inspection.items) Convert(item, *response.add_items());
  return response;
}

}  // namespace nexus::cli
