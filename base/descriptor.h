#pragma once

#include <string_view>
#include <utility>

namespace nexus::formats {

// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  int number() const { return number_; }
  explicit operator bool() const { return number_ >= 0; }

  // Writes all of `bytes`, or throws an Error that calls the file `name`.
  void Write(std::string_view bytes, std::string_view name) const;

 private:
  int number_;
};

}  // namespace nexus::formats
