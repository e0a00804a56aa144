#include "storage/file/lmdb_check.h"

#include <algorithm>
#include <bit>
#include <functional>

#include "base/bytes.h"

namespace nexus {
namespace {

// Version 1 of LMDB's data format, on a 64-bit little-endian machine.
namespace lmdb {

constexpr uint32_t kMagic = 0xBEEFC0DE;
constexpr uint64_t kMetaPages = 2;
constexpr uint64_t kNoPage = ~uint64_t{0};
constexpr uint16_t kMaxDepth = 32;
constexpr uint16_t kMaxKeyBytes = 511;

constexpr uint16_t kBranchPage = 1;
constexpr uint16_t kLeafPage = 2;
constexpr uint16_t kOverflowPage = 4;
constexpr uint16_t kMetaPage = 8;

constexpr uint16_t kValueOverflows = 1;
constexpr uint16_t kValueIsTable = 2;

constexpr uint16_t kIntegerKeys = 8;
constexpr uint16_t kSingleFile = 0x4000;

struct Page {
  uint64_t number;
  uint16_t unused;
  uint16_t flags;
  // Where the free space begins and ends. In an overflow page they are the number of pages.
  uint16_t lower;
  uint16_t upper;
};

struct Node {
  uint32_t size;   // Of the value. In a branch, the low half of the child's page number.
  uint16_t flags;  // In a branch, the rest of that number.
  uint16_t key_size;
};

struct Tree {
  uint32_t page_size;  // Only in the tree of free pages.
  uint16_t flags;
  uint16_t depth;
  std::array<uint64_t, 3> page_counts;
  uint64_t entries;
  uint64_t root;
};

struct Meta {
  Page page;
  uint32_t magic;
  uint32_t version;
  uint64_t address;
  uint64_t map_size;
  Tree free;  // By the id of the transaction that freed them.
  Tree tables;
  uint64_t last_page;
  uint64_t transaction;
};
static_assert(sizeof(Page) == 16 && sizeof(Node) == 8 && sizeof(Tree) == 48 && sizeof(Meta) == 152);

struct Fault {
  std::string what;
};

void Require(bool condition, uint64_t page, std::string_view what) {
  if (!condition) throw Fault{fmt::format("page {} {}", page, what)};
}

void ReadWhole(const File& file, uint64_t offset, std::span<char> out) {
  if (file.Read(offset, out) < out.size()) throw Fault{"it is cut short"};
}

Meta ReadMeta(const File& file, uint64_t number, uint64_t offset) {
  Meta meta{};
  ReadWhole(file, offset, WritableBytesOf(meta));
  const uint32_t page_size = meta.free.page_size;
  Require(meta.page.flags == kMetaPage && meta.magic == kMagic && meta.version == 1 &&
              std::has_single_bit(page_size) && page_size >= 512 && page_size <= 32768 &&
              offset == number * page_size && (meta.free.flags & ~kSingleFile) == kIntegerKeys &&
              meta.tables.flags == 0 && meta.last_page >= kMetaPages - 1,
          number, "is not a valid meta page");
  return meta;
}

// The state that one meta page leads to. No page may be reached twice, so a walk always ends.
class StateCheck {
 public:
  StateCheck(const File& file, const Meta& meta)
      : file_(file),
        meta_(meta),
        page_size_(meta.free.page_size),
        taken_(file.Size() / page_size_) {}

  // Returns the last transaction that has freed pages, or 0.
  uint64_t CheckFreePages() {
    uint64_t last = 0;
    Walk(meta_.free, [&](const Entry& entry) {
      const uint64_t slots = entry.value.size() / sizeof(uint64_t);
      const auto slot = [&](uint64_t i) { return Load<uint64_t>(&entry.value[i * sizeof(i)]); };
      last = Load<uint64_t>(entry.key.data());
      Require(last > 0 && !entry.is_table && slots > 0 && slot(0) < slots, entry.page,
              "has a wrong list of free pages");
      for (uint64_t i = 1; i <= slot(0); ++i) {
        Require(i == 1 || slot(i) < slot(i - 1), entry.page, "lists free pages out of order");
        if (slot(i) < taken_.size()) {
          Take(slot(i));
        } else {
          free_past_end_.push_back(slot(i));
        }
      }
    });
    return last;
  }

  void CheckTables() {
    Walk(meta_.tables, [&](const Entry& entry) {
      Require(entry.is_table && entry.value.size() == sizeof(Tree) &&
                  entry.key.find('\0') == std::string_view::npos &&
                  Load<Tree>(entry.value.data()).flags == 0,
              entry.page, "describes a table wrongly");
      Walk(Load<Tree>(entry.value.data()),
           [](const Entry& row) { Require(!row.is_table, row.page, "has a wrong entry"); });
    });
  }

  // LMDB does not write a page that a transaction took and freed again. So the file may end before
  // its last page, if all that it lacks are free.
  void CheckLength() {
    std::ranges::sort(free_past_end_);
    uint64_t end = taken_.size();
    for (const uint64_t page : free_past_end_) {
      Require(page == end++ && page <= meta_.last_page, page, "cannot be free");
    }
    if (end <= meta_.last_page) throw Fault{"it is cut short"};
  }

 private:
  struct Entry {
    uint64_t page;
    std::string_view key;
    std::string_view value;
    bool is_table;
  };
  using Visitor = std::function<void(const Entry&)>;

  struct Cursor {
    const Tree& tree;
    const Visitor& visit;
    uint64_t entries = 0;
    // The last key that was passed, in a form that sorts by bytes.
    std::string key;
    bool key_is_separator = false;
  };

  void Walk(const Tree& tree, const Visitor& visit) {
    Cursor cursor{tree, visit};
    Require(tree.depth <= kMaxDepth && (tree.root == kNoPage) == (tree.depth == 0), tree.root,
            "is the root of a tree of a wrong depth");
    if (tree.depth > 0) WalkPage(tree.root, tree.depth, cursor);
    Require(cursor.entries == tree.entries, tree.root, "is the root of a tree of a wrong size");
  }

  void WalkPage(uint64_t number, uint16_t height, Cursor& cursor) {
    const bool is_leaf = height == 1;
    const std::string bytes = TakeAndRead(number, is_leaf ? kLeafPage : kBranchPage);
    const std::vector<uint16_t> offsets = NodeOffsets(number, bytes, is_leaf);
    Require(is_leaf || offsets.size() > 1 || &cursor.tree == &meta_.free, number, "has one child");
    for (const uint16_t offset : offsets) {
      const auto node = Load<Node>(&bytes[offset]);
      const std::string_view rest = std::string_view(bytes).substr(offset + sizeof(Node));
      const std::string_view key = rest.substr(0, node.key_size);
      if (is_leaf || offset != offsets.front()) Pass(number, key, !is_leaf, cursor);
      if (!is_leaf) {
        WalkPage(uint64_t{node.flags} << 32 | node.size, height - 1, cursor);
        continue;
      }
      Require(node.flags <= kValueIsTable, number, "has a wrong entry");
      const std::string value = node.flags == kValueOverflows
                                    ? ReadOverflow(Load<uint64_t>(&rest[key.size()]), node.size)
                                    : std::string(rest.substr(key.size(), node.size));
      cursor.visit({number, key, value, node.flags == kValueIsTable});
      ++cursor.entries;
    }
  }

  // The nodes must fill the page from `upper` on, with no gap and no overlap.
  static std::vector<uint16_t> NodeOffsets(uint64_t number, std::string_view bytes, bool is_leaf) {
    const auto page = Load<Page>(bytes.data());
    Require(page.lower > sizeof(Page) && page.lower % 2 == 0 && page.lower <= page.upper &&
                page.upper <= bytes.size(),
            number, "has a wrong header");
    std::vector<uint16_t> offsets;
    for (size_t at = sizeof(Page); at < page.lower; at += 2) {
      offsets.push_back(Load<uint16_t>(&bytes[at]));
    }
    std::vector<uint16_t> ascending = offsets;
    std::ranges::sort(ascending);
    uint64_t end = page.upper;
    for (const uint16_t offset : ascending) {
      Require(offset == end && end + sizeof(Node) <= bytes.size(), number, "has a wrong layout");
      const auto node = Load<Node>(&bytes[offset]);
      const uint64_t value_size = node.flags == kValueOverflows ? sizeof(uint64_t) : node.size;
      end += RoundUp(sizeof(Node) + node.key_size + (is_leaf ? value_size : 0), 2);
    }
    Require(end == bytes.size(), number, "has a wrong layout");
    return offsets;
  }

  // Keys ascend, except that the first of a subtree may equal the separator before it.
  static void Pass(uint64_t number, std::string_view key, bool is_separator, Cursor& cursor) {
    const bool is_integer = (cursor.tree.flags & kIntegerKeys) != 0;
    Require(is_integer ? key.size() == sizeof(uint64_t) : key.size() <= kMaxKeyBytes, number,
            "has a key of a wrong size");
    std::string sortable(key);
    if (is_integer) std::ranges::reverse(sortable);
    Require(cursor.key < sortable || (cursor.key == sortable && cursor.key_is_separator), number,
            "has keys out of order");
    cursor.key = std::move(sortable);
    cursor.key_is_separator = is_separator;
  }

  std::string ReadOverflow(uint64_t number, uint32_t size) {
    const auto page = Load<Page>(TakeAndRead(number, kOverflowPage).data());
    const uint64_t count = uint64_t{page.upper} << 16 | page.lower;
    Require(sizeof(Page) + size <= count * page_size_, number, "is too short for its value");
    for (uint64_t i = 1; i < count; ++i) Take(number + i);
    std::string value(size, '\0');
    ReadWhole(file_, number * page_size_ + sizeof(Page), value);
    return value;
  }

  std::string TakeAndRead(uint64_t number, uint16_t flags) {
    Take(number);
    std::string bytes(page_size_, '\0');
    ReadWhole(file_, number * page_size_, bytes);
    const auto page = Load<Page>(bytes.data());
    Require(page.number == number && page.flags == flags, number, "has a wrong header");
    return bytes;
  }

  void Take(uint64_t page) {
    Require(page >= kMetaPages && page <= meta_.last_page, page, "is named, but does not exist");
    if (page >= taken_.size()) throw Fault{"it is cut short"};
    Require(!taken_[page], page, "has two uses");
    taken_[page] = true;
  }

  const File& file_;
  const Meta& meta_;
  const uint64_t page_size_;
  std::vector<bool> taken_;
  std::vector<uint64_t> free_past_end_;
};

// Nothing reads the earlier state, so other damage in it does not matter.
bool IsLaterThanItSays(const File& file, const Meta& meta) {
  try {
    return StateCheck(file, meta).CheckFreePages() > meta.transaction;
  } catch (const Fault&) {
    return false;
  }
}

// Transactions write the two meta pages in turn. Each but the first frees pages, and lists them
// under its id, which is a second record of which state is the later.
void CheckFile(const File& file) {
  const Meta first = ReadMeta(file, 0, 0);
  const Meta second = ReadMeta(file, 1, first.free.page_size);
  const uint64_t number = first.transaction < second.transaction ? 1 : 0;
  const Meta& latest = number == 1 ? second : first;
  const Meta& earlier = number == 1 ? first : second;

  StateCheck state(file, latest);
  const uint64_t last_to_free = state.CheckFreePages();
  const bool follows = latest.transaction == 0
                           ? latest.tables.root == kNoPage && earlier.tables.root == kNoPage
                           : latest.transaction == earlier.transaction + 1;
  if (!follows || latest.transaction % 2 != number ||
      (latest.transaction > 1 ? last_to_free != latest.transaction : last_to_free > 1) ||
      IsLaterThanItSays(file, earlier)) {
    throw Fault{"its meta pages disagree on which is the later"};
  }
  state.CheckTables();
  state.CheckLength();
}

}  // namespace lmdb
}  // namespace

std::optional<std::string> FindLmdbFault(const File& file) {
  try {
    lmdb::CheckFile(file);
    return std::nullopt;
  } catch (const lmdb::Fault& fault) {
    return fault.what;
  }
}

}  // namespace nexus
