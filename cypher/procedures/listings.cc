#include "cypher/procedures/listings.h"

#include "cypher/procedures/listing_subjects.h"

namespace nexus::cypher {

Listing MakeListing(Procedure procedure, size_t default_count) {
  Listing listing{std::move(procedure)};
  for (const auto& output : std::span(listing.procedure.outputs).first(default_count)) {
    listing.default_outputs.push_back(output.name);
  }
  return listing;
}

std::optional<Listing> FindListing(std::string_view subject, std::string_view filter,
                                   const ProcedureTable& procedures) {
  if (subject == "INDEXES") return ListIndexes(filter);
  if (subject == "CONSTRAINTS") return ListConstraints(filter);
  if (subject == "PROCEDURES") return ListProcedures(filter, procedures);
  if (subject == "FUNCTIONS") return ListFunctions(filter);
  return std::nullopt;
}

}  // namespace nexus::cypher
