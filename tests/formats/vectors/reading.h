#pragma once

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "formats/stream/file_fault.h"
#include "formats/vectors/vector_reader.h"
#include "tests/formats/piecewise_source.h"

namespace nexus::formats {

using Vectors = std::vector<std::vector<float>>;

struct FileContents {
  VectorFileFacts facts;
  std::vector<uint64_t> ids;
  Vectors vectors;
  MetadataById metadata;
};

inline OpenSource Opener(const std::string& file) {
  return [file] { return InPieces(file, 7); };
}

inline FileContents Drain(VectorReader& reader) {
  FileContents contents = {.facts = reader.facts()};
  for (VectorRow row; reader.Next(row);) {
    contents.ids.push_back(row.id);
    contents.vectors.push_back(row.vector);
    if (!row.metadata.empty()) contents.metadata[row.id] = row.metadata;
  }
  return contents;
}

inline FileContents Read(const std::string& file) { return Drain(*ReadVectors(Opener(file))); }

// Empty if the file can be read.
inline std::string RefusalOf(const std::string& file) {
  try {
    Read(file);
    return "";
  } catch (const Error& error) {
    return error.what();
  }
}

// Their bytes, one after another.
template <typename... Numbers>
std::string Pack(Numbers... numbers) {
  return (std::string(reinterpret_cast<const char*>(&numbers), sizeof(numbers)) + ...);
}

}  // namespace nexus::formats
