// The reads of RecordService.
#pragma once

#include "server/grpc/methods/read.h"

namespace nexus::rpc {

std::unique_ptr<Read> StartRecordRead(const v1::GetRecordsRequest&, const ReadContext&);
std::unique_ptr<Read> StartRecordRead(const v1::HasRecordsRequest&, const ReadContext&);
std::unique_ptr<Read> StartRecordRead(const v1::CountRecordsRequest&, const ReadContext&);
std::unique_ptr<Read> StartRecordRead(const v1::ScanRecordsRequest&, const ReadContext&);
std::unique_ptr<Read> StartRecordRead(const v1::ListTablesRequest&, const ReadContext&);

}  // namespace nexus::rpc
