#pragma once

#include <memory>
#include <string>

#include "nexus/v1/record_service.pb.h"

namespace nexus::client {

class Call;

// Creates any number of records as one commit; destroyed before Commit, it creates none. They are
// sent in batches, so a bad one may throw from a later Add, or from Commit. For one thread at a
// time.
class RecordLoad {
 public:
  RecordLoad(RecordLoad&&) noexcept;
  RecordLoad& operator=(RecordLoad&&) noexcept;
  ~RecordLoad();

  // Of a packed field, before the first record that has it.
  void AddName(std::string name) { next_.add_names(std::move(name)); }
  void Add(v1::Record record);

  // Returns once the records are durable.
  v1::LoadRecordsResponse Commit();

 private:
  friend class Client;

  RecordLoad(std::unique_ptr<Call> call, std::string table);

  void Send();

  std::unique_ptr<Call> call_;
  v1::LoadRecordsRequest next_;
  size_t next_bytes_ = 0;
};

}  // namespace nexus::client
