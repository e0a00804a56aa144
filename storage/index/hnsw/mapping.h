#pragma once

#include <cstddef>

namespace nexus::hnsw {

// Zeros that take memory only once they are written. A large mapping asks for huge pages, as a
// walk touches a new page at every step.
class Mapping {
 public:
  explicit Mapping(size_t size_bytes);
  Mapping(const Mapping&) = delete;
  Mapping& operator=(const Mapping&) = delete;
  ~Mapping();

  char* data() const { return static_cast<char*>(start_); }
  template <typename T>
  T* As() const {
    return static_cast<T*>(start_);
  }

 private:
  size_t size_bytes_;
  void* start_;
};

}  // namespace nexus::hnsw
