#include <algorithm>

#include "base/bad_input.h"
#include "base/text/number_text.h"
#include "base/text/printable.h"
#include "client/cli/arguments/arguments_file.h"
#include "client/cli/commands/graph_options.h"
#include "client/cli/commands/graph_records.h"
#include "client/cli/commands/vector_options.h"
#include "client/cli/vectors/condition.h"
#include "client/cli/vectors/vector_file.h"
#include "client/cli/vectors/vector_values.h"
#include "formats/json/reader.h"
#include "proto/value_codec.h"

namespace nexus::cli {
namespace {

v1::SearchFilter FilterOf(const Arguments& arguments) {
  v1::SearchFilter filter;
  CopyAll(arguments, "--label", *filter.mutable_labels());
  for (const std::string& text : arguments.All("--where")) {
    try {
      *filter.add_conditions() = ParseCondition(text);
    } catch (const BadInput& error) {
      throw BadInput("--where {}: {}", QuotedExcerpt(text), error.what());
    }
  }
  if (const std::optional<std::string> query = arguments.Last("--among-query")) {
    filter.mutable_query()->set_text(*query);
    *filter.mutable_query()->mutable_parameters() = ParametersOf(arguments);
  } else if (arguments.Last("--params")) {
    throw BadInput("--params is for --among-query.");
  }
  return filter;
}

// Without its vectors.
v1::BatchSearchVectorsRequest VectorSearchOf(const Arguments& arguments) {
  v1::BatchSearchVectorsRequest request;
  request.set_index(*arguments.Last("INDEX"));
  request.set_k(arguments.Number("-k", 1, INT32_MAX).value_or(10));
  request.mutable_effort()->set_ef(arguments.Number("--ef", 1, INT32_MAX).value_or(0));
  request.mutable_effort()->set_exact(arguments.Flag("--exact"));
  *request.mutable_filter() = FilterOf(arguments);
  request.set_include_entities(true);
  SetProjection(arguments, request);
  return request;
}

std::vector<float> ParseVector(const std::string& given) {
  try {
    JsonParser parser;
    const std::string text = given.starts_with('@') ? ReadTextFile(given.substr(1)) : given;
    if (const auto vector = VectorOf(proto::ToMessage(parser.Parse(text).ToValue())))
      return *vector;
    throw BadInput("it must be a JSON array of numbers.");
  } catch (const BadInput& error) {
    throw BadInput("--vector: {}", error.what());
  }
}

// Searches one snapshot, and prints the hits.
class Searcher {
 public:
  explicit Searcher(Invocation& invocation)
      : printer_(invocation.printer()),
        records_(invocation),
        request_(VectorSearchOf(invocation.arguments())),
        snapshot_(invocation.client().BeginRead()),
        index_(GetVectorIndex(snapshot_, request_.index()).definition) {}

  void SearchFor(std::span<const float> vector) {
    if (const auto fault = FaultOf(vector, index_)) throw BadInput("--vector: {}.", *fault);
    Add(vector);
    Finish();
  }

  void SearchLike(uint64_t id) {
    const VectorProperty& property = index_.property;
    const auto vector =
        VectorOf(property.of_relationships ? snapshot_.GetRelationship(id).properties()
                                           : snapshot_.GetNode(id).properties(),
                 property.key);
    const std::optional<std::string> fault =
        vector ? FaultOf(*vector, index_) : "it has no vector as " + QuotedExcerpt(property.key);
    if (fault) throw BadInput("--like: {} {}: {}.", property.noun(), id, *fault);
    left_out_ = id;
    request_.set_k(k_ + 1);
    Add(*vector);
    Finish();
  }

  void SearchForEachOf(VectorFile& file) {
    // Each hit brings its vector along, and a response must stay well under the limit of a message.
    constexpr size_t kResponseBytes = size_t{4} << 20;
    constexpr size_t kOtherBytesPerHit = 2048;
    const size_t hit_bytes = file.facts().dimensions * sizeof(float) + kOtherBytesPerHit;
    const size_t batch_size = kResponseBytes / (hit_bytes * k_);
    numbers_queries_ = true;
    for (formats::VectorRow row; file.Next(index_, row);) {
      Add(row.vector, row.id);
      if (query_ids_.size() >= batch_size) Send();
    }
    Finish();
  }

 private:
  void Add(std::span<const float> vector, uint64_t query_id = 0) {
    request_.add_vectors()->mutable_values()->Add(vector.begin(), vector.end());
    query_ids_.push_back(query_id);
  }

  void Send() {
    v1::BatchSearchVectorsResponse response;
    if (!query_ids_.empty()) response = snapshot_.BatchSearchVectors(request_);
    if (!std::exchange(has_begun_, true)) printer_.BeginRows(RecordOf(0, v1::Hit()));
    for (int query = 0; query < response.results_size(); ++query) {
      uint32_t shown = 0;
      for (v1::Hit& hit : *response.mutable_results(query)->mutable_hits()) {
        if (hit.id() == left_out_ || ++shown > k_) continue;
        if (!request_.has_projection()) RemoveVector(hit);
        printer_.AddRow(RecordOf(query_ids_.at(query), hit));
      }
    }
    request_.clear_vectors();
    query_ids_.clear();
  }

  void Finish() {
    Send();
    printer_.EndRows();
  }

  void RemoveVector(v1::Hit& hit) const {
    PropertyMap* properties = hit.has_node() ? hit.mutable_node()->mutable_properties()
                                             : hit.mutable_relationship()->mutable_properties();
    properties->erase(index_.property.key);
  }

  Record RecordOf(uint64_t query_id, const v1::Hit& hit) const {
    Record record = index_.property.of_relationships ? records_.Of(hit.relationship())
                                                     : records_.Of(hit.node());
    const bool is_for_people = printer_.format() == OutputFormat::kTable;
    const std::string score =
        is_for_people ? fmt::format("{:#.6g}", hit.score()) : FormatFloat(hit.score());
    record.insert(record.begin() + 1, {"score", RawJson{score}});
    if (numbers_queries_) record.insert(record.begin(), {"query", query_id});
    return record;
  }

  Printer& printer_;
  const GraphRecords records_;
  v1::BatchSearchVectorsRequest request_;
  const uint32_t k_ = request_.k();
  client::Transaction snapshot_;
  const IndexDefinition index_;
  std::vector<uint64_t> query_ids_;  // For each vector of the request.
  std::optional<uint64_t> left_out_;
  bool numbers_queries_ = false;
  bool has_begun_ = false;
};

void RunVectorSearch(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  const std::optional<std::string> json = arguments.Last("--vector");
  const std::optional<std::string> path = arguments.Last("--file");
  const std::optional<uint64_t> like = arguments.Number("--like");
  if (json.has_value() + path.has_value() + like.has_value() != 1) {
    throw BadInput("Give just one of --vector, --file and --like.");
  }
  if (like) return Searcher(invocation).SearchLike(*like);
  if (json) {
    const std::vector<float> vector = ParseVector(*json);
    return Searcher(invocation).SearchFor(vector);
  }
  VectorFile file(*path);
  Searcher(invocation).SearchForEachOf(file);
}

}  // namespace

Command VectorSearchCommand() {
  return {
      .name = "search",
      .summary = "Find the nearest vectors in an index",
      .options = {{.name = "INDEX", .help = "The index's name", .required = true},
                  {"--vector", "JSON", "Search for this array of numbers, or @FILE"},
                  {.name = "--file",
                   .value = "FILE",
                   .help = "Search for each vector of an .npy, .fvecs or EdgeVec file",
                   .is_path = true},
                  {"--like", "ID", "Search for others like this node or relationship"},
                  {"-k", "N", "How many to find (default: 10)"},
                  {"--ef", "N", "Candidates to keep: more is slower, and misses fewer"},
                  {"--exact", "", "Compare with every vector"},
                  RepeatedOption("--label", "LABEL", "Only nodes with this label"),
                  RepeatedOption("--where", "TEST", "Only those that pass this test"),
                  {"--among-query", "CYPHER", "Only those that this query returns"},
                  ParametersOption(),
                  ProjectionOption()},
      .notes =
          "A TEST is a property's key, one of = != < <= > >= in, and JSON or plain text.\n"
          "The higher the score, the nearer the vector.",
      .examples =
          {"nexus vector search chunks --like 42 -k 5",
           "nexus vector search chunks --vector '[0.1, 0.7]' --where lang=en --where 'year>=2020'",
           "nexus vector search chunks --file questions.npy --property title --format csv"},
      .run = RunVectorSearch};
}

}  // namespace nexus::cli
