#include "storage/catalog/catalog.h"

#include <algorithm>
#include <charconv>

#include "base/bytes.h"
#include "base/checksum.h"
#include "base/format_version.h"
#include "storage/schema/codec.h"

namespace nexus {
namespace {

constexpr std::array<std::string_view, kNameKinds.size()> kNameTables = {"label", "type", "key"};

template <Plain T>
std::string Stored(const T& value) {
  return std::string(BytesOf(value));
}

std::string BigEndian(uint32_t number) { return Stored(__builtin_bswap32(number)); }

std::string UsedBytesKey(FileId store) { return fmt::format("used_bytes:{}", FileName(store)); }

std::string FirstFreeKey(size_t store) {
  return fmt::format("first_free:{}", FileName(static_cast<FileId>(store)));
}

// LMDB has no checksums of its own.
std::string ChecksumOf(Tables tables) {
  tables["metadata"].erase("checksum");
  return Stored(Xxh3(EncodeTables(tables)));
}

class TableReader {
 public:
  TableReader(const Tables& tables, const std::string& source) : tables_(tables), source_(source) {}

  const Table& operator[](const std::string& name) const {
    const auto table = tables_.find(name);
    if (table == tables_.end()) Fail(fmt::format("the table {} is missing", name));
    return table->second;
  }

  const std::string& Metadata(const std::string& key) const {
    const Table& metadata = (*this)["metadata"];
    const auto entry = metadata.find(key);
    if (entry == metadata.end()) Fail(fmt::format("it has no {}", key));
    return entry->second;
  }

  template <Plain T>
  T Parse(std::string_view bytes) const {
    return Decoder(bytes, source_).Fixed<T>();
  }

  [[noreturn]] void Fail(std::string_view why) const {
    throw Error(ErrorCode::kDataDamaged, "{} is damaged: {}. Restore the database from a backup.",
                source_, why);
  }

 private:
  const Tables& tables_;
  const std::string& source_;
};

template <typename Definition>
void WriteDefinitions(const std::vector<Definition>& definitions, Table& table) {
  for (const Definition& definition : definitions) {
    Encoder out(table[BigEndian(definition.id)]);
    EncodeDefinition(out, definition);
  }
}

// A catalog may lack the table, and then has none.
template <typename Definition>
std::vector<Definition> ReadDefinitions(const Tables& tables, const std::string& name,
                                        Definition (*decode)(Decoder&), const Catalog& catalog,
                                        const std::string& source) {
  std::vector<Definition> definitions;
  if (!tables.contains(name)) return definitions;
  for (const auto& [id, bytes] : tables.at(name)) {
    Decoder in(bytes, source);
    const Definition& definition = definitions.emplace_back(decode(in));
    if (id != BigEndian(definition.id) || !HasNamesOf(catalog.names, definition.target)) {
      in.Fail("an index or constraint has a wrong id");
    }
  }
  return definitions;
}

}  // namespace

bool HasNamesOf(const std::array<Dictionary, kNameKinds.size()>& names,
                const SchemaTarget& target) {
  const NameKind kind = target.entity == EntityKind::kNode ? NameKind::kLabel : NameKind::kType;
  const auto exists = [&](KeyId key) { return Raw(key) < names[Raw(NameKind::kKey)].size(); };
  return std::ranges::max(target.LabelsOrTypes()) < names[Raw(kind)].size() &&
         std::ranges::all_of(target.keys, exists);
}

Tables ToTables(const Catalog& catalog) {
  Tables tables;
  for (const NameKind kind : kNameKinds) {
    const Dictionary& names = catalog.names[Raw(kind)];
    Table& name_to_id = tables[fmt::format("{}_name_to_id", kNameTables[Raw(kind)])];
    Table& id_to_name = tables[fmt::format("{}_id_to_name", kNameTables[Raw(kind)])];
    for (uint32_t id = 0; id < names.size(); ++id) {
      name_to_id.emplace(names.Name(id), Stored(id));
      id_to_name.emplace(BigEndian(id), names.Name(id));
    }
  }
  Table& statistics = tables["statistics"];
  for (const auto& [name, number] : catalog.statistics) statistics[name] = Stored(number);
  tables["definitions"] = catalog.definitions;
  WriteDefinitions(catalog.schema.indexes, tables["schema_indexes"]);
  WriteDefinitions(catalog.schema.constraints, tables["schema_constraints"]);
  Table& indexes = tables["indexes"];
  for (const auto& [name, record] : catalog.indexes) {
    indexes[name].append(BytesOf(record.epoch)).append(BytesOf(record.checksum)) += record.state;
  }

  Table& metadata = tables["metadata"];
  metadata["version"] = fmt::format("{}.0.0", kFormatVersion);
  metadata["created_at"] = Stored(catalog.created_at);
  metadata["page_size"] = Stored(uint32_t{kPageBytes});
  metadata["epoch"] = Stored(catalog.epoch);
  metadata["database_id"] = Stored(catalog.database_id);
  for (const FileId store : kStoreFiles) {
    metadata[UsedBytesKey(store)] = Stored(catalog.used_bytes[Raw(store)]);
  }
  metadata["generation"] = Stored(catalog.space.generation);
  metadata["dead_bytes"] = Stored(catalog.space.dead_bytes);
  for (size_t store = 0; store < catalog.space.first_free.size(); ++store) {
    metadata[FirstFreeKey(store)] = Stored(catalog.space.first_free[store]);
  }
  metadata["checksum"] = ChecksumOf(tables);
  return tables;
}

Catalog FromTables(const Tables& tables, const std::string& source) {
  const TableReader in(tables, source);
  RefuseNewerFormat(FormatVersionOf(in.Metadata("version")), source);
  if (in.Metadata("checksum") != ChecksumOf(tables)) in.Fail("its checksum is wrong");

  Catalog catalog{
      .database_id = in.Parse<DatabaseId>(in.Metadata("database_id")),
      .created_at = in.Parse<uint64_t>(in.Metadata("created_at")),
      .epoch = in.Parse<Epoch>(in.Metadata("epoch")),
      .definitions = in["definitions"],
  };
  for (const FileId store : kStoreFiles) {
    catalog.used_bytes[Raw(store)] = in.Parse<uint64_t>(in.Metadata(UsedBytesKey(store)));
    if (catalog.used_bytes[Raw(store)] > kMaxPages * kPageBytes) in.Fail("a store is too long");
  }
  catalog.space.generation = in.Parse<uint64_t>(in.Metadata("generation"));
  catalog.space.dead_bytes = in.Parse<uint64_t>(in.Metadata("dead_bytes"));
  for (size_t store = 0; store < catalog.space.first_free.size(); ++store) {
    catalog.space.first_free[store] = in.Parse<uint64_t>(in.Metadata(FirstFreeKey(store)));
  }
  for (const NameKind kind : kNameKinds) {
    for (const auto& [id, name] : in[fmt::format("{}_id_to_name", kNameTables[Raw(kind)])]) {
      if (id != BigEndian(catalog.names[Raw(kind)].Add(name))) in.Fail("its ids have a gap");
    }
  }
  catalog.schema = {
      ReadDefinitions(tables, "schema_indexes", DecodeIndex, catalog, source),
      ReadDefinitions(tables, "schema_constraints", DecodeConstraint, catalog, source)};
  for (const auto& [name, bytes] : in["statistics"]) {
    catalog.statistics[name] = in.Parse<uint64_t>(bytes);
  }
  for (const auto& [name, bytes] : in["indexes"]) {
    Decoder record(bytes, source);
    catalog.indexes[name] = {record.Fixed<Epoch>(), record.Fixed<uint64_t>(),
                             std::string(record.rest())};
  }
  return catalog;
}

std::string EncodeTables(const Tables& tables) {
  std::string bytes;
  Encoder out(bytes);
  for (const auto& [name, table] : tables) {
    out.Text(name);
    out.Varint(table.size());
    for (const auto& [key, value] : table) {
      out.Text(key);
      out.Text(value);
    }
  }
  return bytes;
}

Tables DecodeTables(std::string_view bytes, std::string_view source) {
  Tables tables;
  Decoder in(bytes, source);
  while (!in.at_end()) {
    Table& table = tables[std::string(in.Text())];
    for (size_t left = in.Count(); left > 0; --left) {
      const std::string_view key = in.Text();
      table.emplace(key, in.Text());
    }
  }
  return tables;
}

uint64_t FormatVersionOf(std::string_view text) {
  uint64_t major = 0;
  std::from_chars(text.data(), text.data() + text.size(), major);
  return major;
}

}  // namespace nexus
