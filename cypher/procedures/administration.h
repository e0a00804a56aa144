// Administration commands and the server's listings, as procedures that call the transaction's
// host.
#pragma once

#include "cypher/admin/command.h"
#include "cypher/procedures/listings.h"

namespace nexus::cypher {

// Its inputs are the command's operands.
Procedure ProcedureFor(admin::Command command);

// Its one input is null, or a list of names and of lists of names.
Listing ListingOf(admin::Listing listing);

// Throws where there is none.
admin::Host& HostOf(Context& context);
Datum MetadataAsMap(Value metadata);

}  // namespace nexus::cypher
