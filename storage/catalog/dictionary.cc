#include "storage/catalog/dictionary.h"

#include "base/error.h"

namespace nexus {

uint32_t Dictionary::size() const {
  return newest_ ? newest_->first_id + static_cast<uint32_t>(newest_->names.size()) : 0;
}

std::optional<uint32_t> Dictionary::Find(std::string_view name) const {
  for (const Layer* layer = newest_.get(); layer != nullptr; layer = layer->older.get()) {
    const auto found = layer->ids.find(absl::string_view(name.data(), name.size()));
    if (found != layer->ids.end()) return found->second;
  }
  return std::nullopt;
}

std::string_view Dictionary::Name(uint32_t id) const {
  NEXUS_ASSERT(id < size());
  const Layer* layer = newest_.get();
  while (id < layer->first_id) layer = layer->older.get();
  return *layer->names[id - layer->first_id];
}

uint32_t Dictionary::Add(std::string_view name) {
  constexpr size_t kSmallLayer = 32;  // Most graphs have so few names that one lookup does.
  const uint32_t id = size();
  auto layer = std::make_shared<Layer>(Layer{.first_id = id, .older = newest_});
  layer->names.push_back(std::make_shared<const std::string>(name));
  while (layer->older &&
         layer->older->names.size() < std::max(2 * layer->names.size(), kSmallLayer)) {
    const std::shared_ptr<const Layer> older = layer->older;
    layer->names.insert(layer->names.begin(), older->names.begin(), older->names.end());
    layer->first_id = older->first_id;
    layer->older = older->older;
  }
  layer->ids.reserve(layer->names.size());
  for (uint32_t i = 0; i < layer->names.size(); ++i) {
    layer->ids.emplace(*layer->names[i], layer->first_id + i);
  }
  newest_ = std::move(layer);
  return id;
}

}  // namespace nexus
