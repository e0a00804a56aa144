// The header of NumPy's .npy format: a magic string, a version, a length, and a Python dictionary.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "formats/vectors/binary_input.h"

namespace nexus::formats {

inline constexpr std::string_view kNpyMagic = "\x93NUMPY";

struct NpyHeader {
  std::string type;  // Such as "<f4".
  bool fortran_order = false;
  std::vector<uint64_t> shape;
};

// Reads versions 1 to 3, and leaves `input` at the first element.
NpyHeader TakeNpyHeader(BinaryInput& input);

// What goes before the rows of a matrix of 32-bit floats.
std::string NpyHeaderForFloats(uint64_t rows, uint32_t dimensions);

}  // namespace nexus::formats
