#include "formats/packed/builder.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>

#include "formats/packed/names.h"

namespace nexus::packed {

Builder& Builder::Add(std::string_view name, Input value) {
  const size_t start = given_.size();
  given_ += name;
  value.AppendTo(given_);
  added_.push_back(
      {HashOf(name), start, name.size(), given_.size() - start - name.size(), value.type()});
  return *this;
}

std::string_view Builder::Finish() {
  const absl::Cleanup begin_next = [this] {
    added_.clear();
    given_.clear();
  };
  std::ranges::sort(added_, {}, &Added::hash);
  const auto clash = std::ranges::adjacent_find(added_, {}, &Added::hash);
  if (clash != added_.end()) {
    const auto name_of = [&](const Added& field) {
      return given_.substr(field.start, field.name_length);
    };
    throw Clash(name_of(clash[0]), name_of(clash[1]));
  }
  Assemble();
  return record_;
}

void Builder::Assemble() {
  record_.resize(EntryOffset(added_.size()));
  Store(Header{static_cast<uint32_t>(added_.size())}, record_.data());
  for (size_t place = 0; place < added_.size(); ++place) {
    const Added& field = added_[place];
    CheckRecordSize(record_.size() + field.length);
    Store(IndexEntry{field.hash, static_cast<uint32_t>(record_.size()),
                     static_cast<uint32_t>(field.length), field.type},
          record_.data() + EntryOffset(place));
    record_.append(given_, field.start + field.name_length, field.length);
  }
}

}  // namespace nexus::packed
