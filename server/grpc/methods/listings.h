// The reads whose answer is streamed in chunks.
#pragma once

#include "server/grpc/methods/read.h"

namespace nexus::rpc {

std::unique_ptr<Read> StartListing(const v1::ScanNodesRequest&, const ReadContext&);
std::unique_ptr<Read> StartListing(const v1::ScanRelationshipsRequest&, const ReadContext&);
std::unique_ptr<Read> StartListing(const v1::ListNeighborsRequest&, const ReadContext&);
std::unique_ptr<Read> StartListing(const v1::TraverseRequest&, const ReadContext&);

}  // namespace nexus::rpc
