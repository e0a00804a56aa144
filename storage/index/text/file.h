// A segment's file. It is one section (see base/sections.h), whose CRC the catalog has.
//
//    0  "NXTX"
//    4  u16  the format's version
//    6  u16  ICU's major version, as words and cases may differ with another
//    8  u32  documents
//   12  u16  fields
//   14  u16  1 if ranked
//   16  u64  the dictionary's size
//   24  u64  the postings' size
//   32       the documents' ids as u64, their lengths as u32, the dictionary, the postings
#pragma once

#include "storage/file/sections.h"
#include "storage/index/text/segment.h"

namespace nexus::text {

struct SavedSegment {
  uint64_t serial = 0;
  uint64_t bytes = 0;  // Before any sealing.
  uint32_t crc = 0;
};

uint64_t FileBytes(const Segment& segment);

// Returns the CRC.
uint32_t WriteSegment(const Segment& segment, File& file, const Cipher& cipher,
                      const AfterBlock& after_block);

// Throws kDataDamaged, naming `source`, also for a file of another version.
SharedSegment ReadSegment(const File& file, const Cipher& cipher, const SavedSegment& saved,
                          std::string_view source);

}  // namespace nexus::text
