#pragma once

#include <vector>

#include "formats/packed/input.h"

namespace nexus::packed {

// Makes one record after another. Once its buffers have grown, only a nested v1::Value makes it
// allocate.
class Builder {
 public:
  Builder& Add(std::string_view name, Input value);

  // Ends the record, and begins the next. The bytes are valid until the next Finish. Throws if a
  // name came twice, or two have one hash.
  std::string_view Finish();

 private:
  // Its name and then its value lie in `given_`.
  struct Added {
    uint64_t hash = 0;
    size_t start = 0;
    size_t name_length = 0;
    size_t length = 0;
    Type type{};
  };

  void Assemble();

  std::vector<Added> added_;
  std::string given_;
  std::string record_;
};

}  // namespace nexus::packed
