// The reads whose answer is one whole message.
#pragma once

#include "server/grpc/methods/read.h"

namespace nexus::rpc {

std::unique_ptr<Read> StartLookup(const v1::GetNodeRequest&, const ReadContext&);
std::unique_ptr<Read> StartLookup(const v1::BatchGetNodesRequest&, const ReadContext&);
std::unique_ptr<Read> StartLookup(const v1::GetRelationshipRequest&, const ReadContext&);
std::unique_ptr<Read> StartLookup(const v1::BatchGetRelationshipsRequest&, const ReadContext&);
std::unique_ptr<Read> StartLookup(const v1::FindShortestPathRequest&, const ReadContext&);

}  // namespace nexus::rpc
