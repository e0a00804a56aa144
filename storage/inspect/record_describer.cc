#include "storage/inspect/record_describer.h"

#include <set>

#include "base/checksum.h"
#include "base/value/debug_text.h"
#include "storage/store/property_store.h"

namespace nexus {
namespace {

// Bounds on an answer, whatever the bytes say.
constexpr size_t kMaxItems = 2000;
constexpr uint64_t kMaxShownStringBytes = 1024;
constexpr uint64_t kMaxDecodedStringBytes = uint64_t{1} << 20;

class Describer {
 public:
  explicit Describer(const StoreImage& image) : image_(image) {}

  std::vector<InspectedItem> TakeItems() { return std::move(items_); }

  void Page(FileId store, uint64_t page) {
    const uint64_t used = Used(store);
    if (page >= PagesUsed(store, used)) {
      throw Error(ErrorCode::kNotFound, "{} has no page {}: it uses {}.", FileName(store), page,
                  PagesUsed(store, used));
    }
    const std::string bytes = image_.read_page(store, page);
    const auto header = Load<PageHeader>(bytes.data());
    items_.push_back(
        {fmt::format("page {}", page), std::string(FileName(store)), page * kPageBytes, bytes});
    Field("page_id", 8, fmt::to_string(header.page_id));
    Field("checksum", 4,
          fmt::format("0x{:08x} ({})", header.checksum,
                      FindPageFault(bytes, page).value_or("right")));
    Field("flags", 2, fmt::to_string(header.flags));
    Field("reserved", 2, fmt::to_string(header.reserved));
    const uint64_t first = page * LogicalPageBytes(store);
    const uint64_t end = std::min(used, first + LogicalPageBytes(store));
    const uint64_t unit = store == FileId::kNodes           ? sizeof(NodeRecord)
                          : store == FileId::kRelationships ? sizeof(RelRecord)
                                                            : 1;
    Field("body", kPageBodyBytes,
          fmt::format("{} {} to {}", unit == 1 ? "offsets" : "ids", first / unit, end / unit - 1));
  }

  void Node(uint64_t id) {
    const auto record = FixedRecord<NodeRecord>("node", id);
    std::vector<std::string> labels;
    for (uint32_t label = 0; label < kInlineLabels; ++label) {
      if ((record.label_bits >> label & 1) != 0) labels.push_back(Name(NameKind::kLabel, label));
    }
    Field("label_bits", 8, fmt::format("[{}]", fmt::join(labels, ", ")));
    Field("first_rel_ptr", 8, RelationshipPointer(record.first_rel_ptr));
    Field("prop_ptr", 8, Pointer(record.prop_ptr));
    Field("flags", 4, Flags(record.flags));
    Field("version", 4, fmt::to_string(record.version));
    PropertyChain(record.prop_ptr);
  }

  void Relationship(uint64_t id) {
    const auto record = FixedRecord<RelRecord>("relationship", id);
    Field("src_id", 8, fmt::format("{}", record.src_id));
    Field("dst_id", 8, fmt::format("{}", record.dst_id));
    Field("type_id", 4, Name(NameKind::kType, Raw(record.type_id)));
    Field("flags", 4, Flags(record.flags));
    Field("next_src_ptr", 8, RelationshipPointer(record.next_src_ptr));
    Field("next_dst_ptr", 8, RelationshipPointer(record.next_dst_ptr));
    Field("prop_ptr", 8, Pointer(record.prop_ptr));
    PropertyChain(record.prop_ptr);
  }

  // Returns the next pointer.
  uint64_t Property(uint64_t offset) {
    RequireOffset(FileId::kProperties, offset);
    const std::string bytes = Read(FileId::kProperties, offset, sizeof(PropertyRecord));
    const PropertyRecord record = PropertyRecord::Parse(bytes.data());
    Item(fmt::format("property at {}", offset), FileId::kProperties, offset, record.size());
    Field("key_id", 4,
          record.key_id == kMoreLabelsKey ? "hidden: the ids of the labels from 64 up"
                                          : Name(NameKind::kKey, Raw(record.key_id)));
    Field("type", 1, fmt::format("0x{:02x} ({})", Raw(record.type), TypeName(record.type)));
    Field("flags", 1, (record.flags & kCompressedFlag) != 0 ? "zstd" : "none");
    Field("padding", 2, fmt::to_string(record.padding));
    if (record.type != ValueType::kNull) Field("value", 8, ValueText(record));
    Field("next_ptr", 8, Pointer(record.next_ptr));
    if (record.is_indirect() && IsOffset(FileId::kStrings, record.value)) String(record.value);
    return record.next_ptr;
  }

  void String(uint64_t offset) {
    const StringExtent extent = FindString(offset);
    const uint64_t shown = std::min(extent.size, kMaxShownStringBytes);
    const bool whole = shown == extent.size;
    const uint64_t size =
        whole ? RoundUp(extent.length_bytes + shown + 4, 8) : extent.length_bytes + shown;
    Item(fmt::format("string at {}", offset), FileId::kStrings, offset, size);
    const std::string bytes = items_.back().data;
    const std::string_view data = std::string_view(bytes).substr(extent.length_bytes, shown);
    Field("length", extent.length_bytes, fmt::to_string(extent.size));
    Field(whole ? "data" : "data (its start)", shown, Quoted(data));
    if (!whole) return;
    const auto crc = Load<uint32_t>(data.end());
    Field("crc32c", 4, fmt::format("0x{:08x} ({})", crc, crc == Crc32c(data) ? "right" : "wrong"));
  }

 private:
  struct StringExtent {
    uint64_t length_bytes;
    uint64_t size;
  };

  uint64_t Used(FileId store) const { return image_.used_bytes[Raw(store)]; }

  bool IsOffset(FileId store, uint64_t offset) const {
    return offset < Used(store) && offset % 8 == 0;
  }

  void RequireOffset(FileId store, uint64_t offset) const {
    if (IsOffset(store, offset)) return;
    throw Error(ErrorCode::kNotFound,
                "{} has no record at offset {}: offsets are multiples of 8 below {}.",
                FileName(store), offset, Used(store));
  }

  // Zeros stand for what lies past the used pages.
  std::string Read(FileId store, uint64_t offset, uint64_t size) const {
    const uint64_t per_page = LogicalPageBytes(store);
    std::string bytes;
    while (bytes.size() < size && offset / per_page < PagesUsed(store, Used(store))) {
      const uint64_t count = std::min(size - bytes.size(), per_page - offset % per_page);
      bytes.append(image_.read_page(store, offset / per_page),
                   sizeof(PageHeader) + offset % per_page, count);
      offset += count;
    }
    bytes.resize(size);
    return bytes;
  }

  void Item(std::string title, FileId store, uint64_t offset, uint64_t size) {
    const uint64_t per_page = LogicalPageBytes(store);
    items_.push_back({std::move(title), std::string(FileName(store)),
                      offset / per_page * kPageBytes + sizeof(PageHeader) + offset % per_page,
                      Read(store, offset, size)});
  }

  // Each field follows the last.
  void Field(std::string name, uint64_t size, std::string value) {
    std::vector<InspectedField>& fields = items_.back().fields;
    const uint32_t offset = fields.empty() ? 0 : fields.back().offset + fields.back().size;
    fields.push_back({std::move(name), offset, static_cast<uint32_t>(size), std::move(value)});
  }

  template <typename Record>
  Record FixedRecord(std::string_view noun, uint64_t id) {
    const uint64_t count = Used(Record::kFile) / sizeof(Record);
    if (id >= count) {
      throw Error(ErrorCode::kNotFound, "{} has no {} {}: it has {} records.",
                  FileName(Record::kFile), noun, id, count);
    }
    Item(fmt::format("{} {}", noun, id), Record::kFile, id * sizeof(Record), sizeof(Record));
    return Load<Record>(items_.back().data.data());
  }

  void PropertyChain(uint64_t offset) {
    std::set<uint64_t> seen;
    while (IsOffset(FileId::kProperties, offset) && items_.size() < kMaxItems &&
           seen.insert(offset).second) {
      offset = Property(offset);
    }
  }

  StringExtent FindString(uint64_t offset) const {
    RequireOffset(FileId::kStrings, offset);
    const std::string start = Read(FileId::kStrings, offset, kMaxVarintBytes);
    size_t length_bytes = 0;
    uint64_t size = 0;
    do {
      size |= uint64_t{start[length_bytes] & 0x7FU} << (7 * length_bytes);
    } while ((start[length_bytes++] & 0x80) != 0 && length_bytes < kMaxVarintBytes);
    return {length_bytes, size};
  }

  std::string ValueText(const PropertyRecord& record) const {
    try {
      if (!record.is_indirect()) return DebugText(ValueOf(record, {}));
      const auto [length_bytes, size] = FindString(record.value);
      if (size > kMaxDecodedStringBytes) return fmt::format("{} bytes at {}", size, record.value);
      const Value value =
          ValueOf(record, Read(FileId::kStrings, record.value + length_bytes, size));
      return fmt::format("{} at {}", DebugText(value), record.value);
    } catch (const Error& error) {
      return fmt::format("{} ({})", record.value, error.what());
    }
  }

  std::string Name(NameKind kind, uint32_t id) const {
    const Dictionary& names = image_.names[Raw(kind)];
    return fmt::format("{} ({})", id, id < names.size() ? Quoted(names.Name(id)) : "no such name");
  }

  static std::string Pointer(uint64_t pointer) {
    return pointer == kNoPointer ? "none" : fmt::to_string(pointer);
  }

  static std::string RelationshipPointer(uint64_t pointer) {
    if (pointer == kNoPointer) return Pointer(pointer);
    return fmt::format("{} (relationship {})", pointer, pointer / sizeof(RelRecord));
  }

  static std::string Flags(uint32_t flags) {
    return fmt::format(
        "{}{}, changed at epoch {} (low 24 bits)", (flags & kDeletedFlag) != 0 ? "deleted" : "live",
        (flags & kMoreLabelsFlag) != 0 ? ", more labels" : "", flags >> kFlagsEpochShift);
  }

  const StoreImage& image_;
  std::vector<InspectedItem> items_;
};

}  // namespace

std::vector<InspectedItem> Describe(const StoreImage& image, InspectTarget target) {
  Describer describer(image);
  const FileId store = kStoreFiles.at(Raw(target.store));
  if (target.kind == InspectTarget::Kind::kPage) {
    describer.Page(store, target.number);
  } else if (store == FileId::kNodes) {
    describer.Node(target.number);
  } else if (store == FileId::kRelationships) {
    describer.Relationship(target.number);
  } else if (store == FileId::kProperties) {
    describer.Property(target.number);
  } else {
    describer.String(target.number);
  }
  return describer.TakeItems();
}

}  // namespace nexus
