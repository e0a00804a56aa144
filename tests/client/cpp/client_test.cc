#include "client/cpp/client.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <thread>

#include "proto/packed/builder.h"
#include "proto/packed/view.h"
#include "tests/support/test_server.h"

namespace nexus::client {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

auto FailsWith(v1::ErrorCode code) {
  return testing::Throws<Error>(testing::Property(&Error::code, code));
}

class ClientTest : public testing::Test {
 protected:
  // Enough for a scan to take many responses.
  static constexpr int kManyNodes = 20'000;

  void CreateManyNodes() {
    Batch batch;
    for (int i = 0; i < kManyNodes; ++i) {
      batch.CreateNode({"Item"}, {{"number", i}, {"filler", std::string(200, 'x')}});
    }
    client_.Mutate(batch);
  }

  static v1::NodeRows NodesWithKeys(const std::vector<int64_t>& keys) {
    v1::NodeRows rows;
    rows.set_row_count(keys.size());
    rows.mutable_source()->set_first_line(1);
    rows.mutable_keys()->mutable_ints()->Add(keys.begin(), keys.end());
    return rows;
  }

  test::TestServer server_;
  Client client_{Options{.address = server_.address(), .timeout = std::chrono::minutes(5)}};
};

TEST_F(ClientTest, RunTransactionRunsItsFunctionAgainAfterAConflict) {
  client_.Query("CREATE (:Counter {n: 0})");
  const auto read = [](Graph& graph) {
    return graph.Query("MATCH (c:Counter) RETURN c.n").rows(0).values(0).value().int_value();
  };
  std::vector<int64_t> seen;
  client_.RunTransaction([&](Transaction& transaction) {
    seen.push_back(read(transaction));
    if (seen.size() < 3) client_.Query("MATCH (c:Counter) SET c.n = c.n + 1");
    transaction.Query("MATCH (c:Counter) SET c.n = $n", {{"n", seen.back() + 10}});
  });
  EXPECT_THAT(seen, ElementsAre(0, 1, 2));
  EXPECT_EQ(read(client_), 12);
}

TEST_F(ClientTest, ATransactionSeesItsRecordsBeforeOthersDo) {
  Transaction transaction = client_.BeginWrite();
  RecordBatch batch;
  batch.Create("Item", MakeRecord(1));
  transaction.WriteRecords(batch);
  EXPECT_TRUE(transaction.FindRecord("Item", 1));
  EXPECT_EQ(client_.CountRecords("Item"), 0U);
  transaction.Commit();
  EXPECT_EQ(client_.CountRecords("Item"), 1U);
}

TEST_F(ClientTest, PackedRecordsAreLoadedPatchedAndScanned) {
  packed::Builder builder;
  RecordLoad load = client_.BeginRecordLoad("Item");
  load.AddName("square");
  for (int i = 0; i < kManyNodes; ++i)
    load.Add(MakePackedRecord(i, builder.Add("square", i * i).Finish()));
  EXPECT_EQ(load.Commit().count(), uint64_t{kManyNodes});
  EXPECT_THAT([&] { load.Commit(); }, FailsWith(v1::ERROR_CODE_INVALID_STATE));

  RecordBatch batch;
  batch.Patch("Item", MakeRecord(3, {{"note", "odd"}})).set_expected_version(1);
  batch.Delete("Item", 0);
  EXPECT_THAT(client_.WriteRecords(batch).versions(), ElementsAre(2, 0));
  EXPECT_EQ(client_.FindRecord("Item", 3).value().fields().at("square").int_value(), 9);
  EXPECT_FALSE(client_.FindRecord("Item", 0));

  v1::ScanRecordsRequest scan;
  scan.set_table("Item");
  scan.set_encoding(v1::RECORD_ENCODING_PACKED);
  std::vector<std::string> names;
  int64_t next = 1;
  client_.ScanRecords(scan, [&](const v1::ScanRecordsResponse& part) {
    names.insert(names.end(), part.names().begin(), part.names().end());
    for (const v1::Record& record : part.records()) {
      EXPECT_EQ(packed::View(record.packed())["square"].AsInt(), next * next);
      ++next;
    }
  });
  EXPECT_EQ(next, kManyNodes);
  EXPECT_THAT(names, ElementsAre("square", "note"));
}

TEST_F(ClientTest, AClientOfAnotherDatabaseSharesTheConnection) {
  EXPECT_EQ(client_.Query("CREATE DATABASE shop").summary().counts().system_updates(), 1U);
  Client shop = client_.WithDatabase("shop");
  shop.CreateNode({"Item"}, {});
  EXPECT_EQ(shop.GetStatus().nodes(), 1U);
  EXPECT_EQ(client_.GetStatus().nodes(), 0U);
  EXPECT_THAT([&] { client_.WithDatabase("none").GetStatus(); },
              FailsWith(v1::ERROR_CODE_NOT_FOUND));
}

TEST_F(ClientTest, ALoadThatFailsOrIsDroppedLeavesNothing) {
  const auto fill = [&](RecordLoad& load, const Value& first_id) {
    load.Add(MakeRecord(first_id));
    for (int i = 0; i < kManyNodes; ++i) load.Add(MakeRecord(i, {{"text", std::string(200, 'x')}}));
  };
  {
    RecordLoad dropped = client_.BeginRecordLoad("Item");
    fill(dropped, -1);
  }
  RecordLoad load = client_.BeginRecordLoad("Item");
  const auto load_bad_id = [&] {
    fill(load, 1.5);
    load.Commit();
  };
  EXPECT_THAT(load_bad_id, FailsWith(v1::ERROR_CODE_INVALID_ARGUMENT));
  EXPECT_EQ(client_.GetStatus().nodes(), 0U);
}

TEST_F(ClientTest, TheFeedAndALiveQueryEndWhenTheirFunctionSaysSo) {
  v1::SubscribeRequest live;
  live.mutable_query()->set_text("MATCH (n:Item) RETURN n.number");
  std::vector<int64_t> numbers;
  client_.Subscribe(live, [&](const v1::SubscribeResponse& part) {
    for (const v1::WeightedRow& change : part.updates(0).changes()) {
      numbers.push_back(change.row().values(0).value().int_value());
    }
    client_.CreateNode({"Item"}, {{"number", std::ssize(numbers)}});
    return numbers.size() < 2;
  });
  EXPECT_THAT(numbers, ElementsAre(0, 1));

  v1::WatchRequest feed;
  feed.set_after_epoch(2);
  uint64_t epoch = 0;
  client_.Watch(feed, [&](const v1::WatchResponse& part) {
    epoch = part.epoch();
    return part.commits().empty();
  });
  EXPECT_EQ(epoch, 3U);
}

TEST_F(ClientTest, AVectorSearchWorksAloneInATransactionAndInAPipeline) {
  client_.Query(
      "CREATE VECTOR INDEX places FOR (n:Place) ON (n.at) "
      "OPTIONS {indexConfig: {`vector.similarity_function`: 'euclidean'}}");
  const std::array<float, 2> origin = {0, 0};
  const uint64_t far = client_.CreateNode({"Place"}, {{"at", Vector(std::array{3.F, 0.F})}});
  const auto hit = [](uint64_t id, double score) {
    return testing::AllOf(testing::Property(&v1::Hit::id, id),
                          testing::Property(&v1::Hit::score, testing::DoubleNear(score, 1e-6)));
  };

  Transaction writer = client_.BeginWrite();
  const uint64_t near = writer.CreateNode({"Place"}, {{"at", Vector(std::array{0.F, 1.F})}});
  EXPECT_THAT(writer.SearchVectors("places", origin, 5).hits(),
              ElementsAre(hit(near, 0.5), hit(far, 0.1)));
  EXPECT_THAT(client_.SearchVectors("places", origin, 5).hits(), ElementsAre(hit(far, 0.1)));
  writer.Commit();

  v1::Operation operation;
  v1::BatchSearchVectorsRequest& request = *operation.mutable_batch_search_vectors();
  request.set_index("places");
  request.set_k(1);
  *request.add_vectors() = Vector(origin).vector_value();
  *request.add_vectors() = Vector(std::array{3.F, 0.F}).vector_value();
  const auto each_nearest =
      ElementsAre(testing::Property(&v1::Hits::hits, ElementsAre(hit(near, 0.5))),
                  testing::Property(&v1::Hits::hits, ElementsAre(hit(far, 1))));
  EXPECT_THAT(client_.BatchSearchVectors(request).results(), each_nearest);

  v1::OperationResult result;
  Pipeline pipeline = client_.OpenPipeline([&](const v1::OperationResult& got) { result = got; });
  pipeline.Submit(operation);
  pipeline.Finish();
  EXPECT_THAT(result.batch_search_vectors().results(), each_nearest);
  EXPECT_THAT([&] { client_.SearchVectors("other", origin, 1); },
              FailsWith(v1::ERROR_CODE_NOT_FOUND));
}

TEST_F(ClientTest, TextIsSearchedAloneAndWithAVector) {
  client_.Query("CREATE FULLTEXT INDEX words FOR (p:Place) ON EACH [p.name]");
  client_.Query("CREATE VECTOR INDEX places FOR (p:Place) ON p.at");
  Transaction writer = client_.BeginWrite();
  const uint64_t id =
      writer.CreateNode({"Place"}, {{"name", "Land's End"}, {"at", Vector(std::array{0.F, 1.F})}});
  EXPECT_EQ(writer.SearchText("words", "end", 5).hits().at(0).id(), id);
  EXPECT_EQ(client_.SearchText("words", "end", 5).hits_size(), 0);
  writer.Commit();

  v1::SearchHybridRequest request;
  request.set_vector_index("places");
  for (const float element : {1.F, 1.F}) request.add_vector(element);
  request.set_text_index("words");
  request.set_text("end");
  request.set_k(1);
  EXPECT_DOUBLE_EQ(client_.SearchHybrid(request).hits().at(0).hit().score(), 2.0 / 61);
}

TEST_F(ClientTest, AQueryTakesParametersAndCountsItsChanges) {
  const v1::QueryResponse response = client_.Query(
      "CREATE (p:Person {name: $name}) RETURN p, $n + 1 AS next", {{"name", "Ada"}, {"n", 41}});
  EXPECT_THAT(response.columns(), ElementsAre("p", "next"));
  EXPECT_THAT(response.rows().at(0).values(0).node().labels(), ElementsAre("Person"));
  EXPECT_EQ(response.rows().at(0).values(1).value().int_value(), 42);
  EXPECT_EQ(response.summary().counts().nodes_created(), 1U);
}

TEST_F(ClientTest, ALongResultComesWholeByEveryWay) {
  CreateManyNodes();
  const std::string text = "MATCH (n:Item) RETURN n.number, n.filler ORDER BY n.number";
  Transaction transaction = client_.BeginRead();
  for (Graph* graph : std::initializer_list<Graph*>{&client_, &transaction}) {
    const v1::QueryResponse whole = graph->Query(text);
    EXPECT_EQ(whole.rows_size(), kManyNodes);
    EXPECT_EQ(whole.columns_size(), 2);
    RowStream rows = graph->StreamQuery(text);
    EXPECT_THAT(rows.columns(), ElementsAre("n.number", "n.filler"));
    int64_t expected = 0;
    for (const v1::Row& row : rows) ASSERT_EQ(row.values(0).value().int_value(), expected++);
    EXPECT_EQ(expected, kManyNodes);
    EXPECT_EQ(rows.Finish().epoch(), 1U);
    EXPECT_EQ(graph->StreamQuery(text).Finish().epoch(), 1U);
  }
}

TEST_F(ClientTest, TheErrorOfAQueryHasItsReasonAndPlace) {
  try {
    client_.Query("WITH 'é' AS a\nRETURN b");
    FAIL();
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), v1::ERROR_CODE_SYNTAX_ERROR);
    EXPECT_EQ(error.reason(), "UndefinedVariable");
    EXPECT_EQ(error.position().value().line(), 2U);
    EXPECT_EQ(error.position().value().column(), 8U);
    EXPECT_EQ(error.position().value().offset(), 22U);
  }
}

TEST_F(ClientTest, AStopTokenEndsCallsFromAnotherThread) {
  const Transaction holder = client_.BeginWrite();
  std::stop_source stop;
  Client stoppable = client_.WithStopToken(stop.get_token());
  const std::jthread stopper([&] {
    while (client_.ListRequests().requests_size() < 2) std::this_thread::yield();
    stop.request_stop();
  });
  EXPECT_THAT([&] { stoppable.Query("CREATE ()"); }, FailsWith(v1::ERROR_CODE_CANCELLED));
  EXPECT_THAT([&] { stoppable.StreamQuery("RETURN 1"); }, FailsWith(v1::ERROR_CODE_CANCELLED));
  EXPECT_EQ(client_.Query("RETURN 1").rows_size(), 1);
}

TEST_F(ClientTest, AClientWithAPasswordLogsInAgainWhenItsSessionEnds) {
  v1::CreateUserRequest user;
  user.set_name("ada");
  user.set_role(v1::ROLE_ADMIN);
  user.set_password("analytical engine");
  client_.CreateUser(user);
  EXPECT_THAT([&] { client_.Ping(); }, FailsWith(v1::ERROR_CODE_UNAUTHENTICATED));
  EXPECT_TRUE(client_.IsServing());

  Client ada(Options{.address = server_.address(), .user = "ada", .password = user.password()});
  v1::UpdateUserRequest end_sessions;
  end_sessions.set_name("ada");
  end_sessions.set_password(user.password());
  ada.UpdateUser(end_sessions);
  EXPECT_EQ(ada.GetCaller().user(), "ada");
  ada.UpdateUser(end_sessions);
  EXPECT_THAT([&] { ada.BeginRead(); }, FailsWith(v1::ERROR_CODE_UNAUTHENTICATED));
  EXPECT_NO_THROW(ada.BeginRead());
}

TEST_F(ClientTest, ALogoutEndsTheSessionAndItsCallsAndTheNextCallLogsIn) {
  v1::CreateUserRequest user;
  user.set_name("ada");
  user.set_role(v1::ROLE_ADMIN);
  user.set_password("analytical engine");
  client_.CreateUser(user);
  Client ada(Options{.address = server_.address(), .user = "ada", .password = user.password()});
  Transaction open = ada.BeginWrite();
  ada.Logout();
  EXPECT_THAT([&] { open.Commit(); }, FailsWith(v1::ERROR_CODE_UNAUTHENTICATED));
  EXPECT_NO_THROW(ada.Logout());
  EXPECT_NO_THROW(ada.BeginRead());
}

TEST_F(ClientTest, CredentialsThatDoNotFitTogetherAreRefused) {
  for (const Options& options :
       {Options{.token = "two\nlines"}, Options{.token = "t", .user = "u", .password = "p"},
        Options{.user = "u"}, Options{.tls = TlsOptions{.private_key = "k"}}}) {
    EXPECT_THAT([&] { Client refused(options); }, FailsWith(v1::ERROR_CODE_INVALID_ARGUMENT));
  }
}

TEST_F(ClientTest, PlainValuesKeepTheirTypes) {
  const float coordinates[] = {1.5F, 2};
  const uint64_t id = client_.CreateNode({"Language"}, {{"name", "Lisp"},
                                                        {"year", 1958},
                                                        {"share", 0.5},
                                                        {"alive", true},
                                                        {"absent", nullptr},
                                                        {"large", Unsigned(UINT64_MAX)},
                                                        {"raw", Bytes("\xFF")},
                                                        {"at", Vector(coordinates)},
                                                        {"list", List({1, "a"})},
                                                        {"map", Map({{"k", 2}})}});
  const v1::Node node = client_.GetNode(id);
  const auto& properties = node.properties();
  EXPECT_THAT(node.labels(), ElementsAre("Language"));
  EXPECT_EQ(properties.at("name").string_value(), "Lisp");
  EXPECT_EQ(properties.at("year").int_value(), 1958);
  EXPECT_EQ(properties.at("share").float_value(), 0.5);
  EXPECT_TRUE(properties.at("alive").bool_value());
  EXPECT_FALSE(properties.contains("absent"));
  EXPECT_EQ(properties.at("large").uint_value(), UINT64_MAX);
  EXPECT_EQ(properties.at("raw").bytes_value(), "\xFF");
  EXPECT_THAT(properties.at("at").vector_value().values(), ElementsAre(1.5F, 2.0F));
  EXPECT_EQ(properties.at("list").list_value().values(1).string_value(), "a");
  EXPECT_EQ(properties.at("map").map_value().entries().at("k").int_value(), 2);
}

TEST_F(ClientTest, ValuesNestDeeperThanProtobufAllowsByDefault) {
  v1::Value value = Value(7).message();
  for (int i = 0; i < 200; ++i) value = List({std::move(value)});
  const v1::Node node = client_.GetNode(client_.CreateNode({}, {{"deep", value}}));
  EXPECT_EQ(node.properties().at("deep").SerializeAsString(), value.SerializeAsString());
}

TEST_F(ClientTest, GetThrowsWhereFindReturnsNothing) {
  EXPECT_THAT([&] { client_.GetNode(5); }, FailsWith(v1::ERROR_CODE_NOT_FOUND));
  EXPECT_THAT([&] { client_.GetRelationship(5); }, FailsWith(v1::ERROR_CODE_NOT_FOUND));
  EXPECT_FALSE(client_.FindNode(5));
  EXPECT_FALSE(client_.FindRelationship(5));
}

TEST_F(ClientTest, ABatchRefersToItsOwnNodesAndIsWalked) {
  Batch batch;
  const NewNode a = batch.CreateNode({});
  const NewNode b = batch.CreateNode({});
  const NewNode c = batch.CreateNode({});
  batch.CreateRelationship(a, "NEXT", b);
  const int second = batch.CreateRelationship(b, "NEXT", c, {{"weight", 2}});
  const v1::MutateResponse made = client_.Mutate(batch);
  const auto id_of = [&made](int index) { return made.results(index).id(); };
  EXPECT_EQ(client_.GetRelationship(id_of(second)).end_node_id(), id_of(c.index));

  v1::ListNeighborsRequest around;
  around.set_node_id(id_of(b.index));
  std::vector<uint64_t> found;
  for (const v1::Neighbor& each : client_.ListNeighbors(around)) found.push_back(each.node_id());
  EXPECT_THAT(found, testing::UnorderedElementsAre(id_of(a.index), id_of(c.index)));

  v1::TraverseRequest onward;
  onward.add_start_node_ids(id_of(a.index));
  onward.set_max_depth(5);
  found.clear();
  for (const v1::ReachedNode& each : client_.Traverse(onward)) found.push_back(each.node_id());
  EXPECT_THAT(found, ElementsAre(id_of(b.index), id_of(c.index)));

  v1::FindShortestPathRequest between;
  between.set_start_node_id(id_of(a.index));
  between.set_end_node_id(id_of(c.index));
  EXPECT_EQ(client_.FindShortestPath(between).path().relationships_size(), 2);
}

TEST_F(ClientTest, AScanSpansResponsesAndMayBeAbandoned) {
  CreateManyNodes();
  EXPECT_EQ(client_.ScanNodes().begin()->id(), 0U);
  int expected = 0;
  for (const v1::Node& node : client_.ScanNodes()) {
    ASSERT_EQ(node.properties().at("number").int_value(), expected++);
  }
  EXPECT_EQ(expected, kManyNodes);
}

TEST_F(ClientTest, ATransactionShowsItsWritesOnlyOnceCommitted) {
  Transaction before = client_.BeginRead();
  Transaction writer = client_.BeginWrite();
  const uint64_t id = writer.CreateNode({"A"});
  EXPECT_TRUE(writer.FindNode(id));
  EXPECT_FALSE(client_.FindNode(id));
  EXPECT_EQ(writer.Commit(), before.epoch() + 1);
  EXPECT_TRUE(client_.FindNode(id));
  EXPECT_FALSE(before.FindNode(id));
  EXPECT_THAT([&] { writer.FindNode(id); }, FailsWith(v1::ERROR_CODE_INVALID_STATE));
}

TEST_F(ClientTest, ATransactionThatIsDroppedOrFailsRollsBack) {
  client_.BeginWrite().CreateNode({"Dropped"});
  Transaction failing = client_.BeginWrite();
  failing.CreateNode({"Failed"});
  EXPECT_THAT([&] { failing.GetNode(99); }, FailsWith(v1::ERROR_CODE_NOT_FOUND));
  EXPECT_THROW(failing.Commit(), Error);
  Transaction undone = client_.BeginWrite();
  undone.CreateNode({"Undone"});
  undone.Rollback();
  EXPECT_EQ(client_.GetStatus().nodes(), 0U);
}

TEST_F(ClientTest, ATransactionsNextRequestAbandonsItsStream) {
  CreateManyNodes();
  Transaction snapshot = client_.BeginRead();
  NodeStream nodes = snapshot.ScanNodes();
  EXPECT_EQ(snapshot.GetNode(7).properties().at("number").int_value(), 7);
  EXPECT_THAT([&] { return std::ranges::distance(nodes); },
              FailsWith(v1::ERROR_CODE_INVALID_STATE));
}

TEST_F(ClientTest, ATimeoutEndsTheWaitForTheWriter) {
  const Transaction holder = client_.BeginWrite();
  Client hasty = client_.WithTimeout(std::chrono::milliseconds(50));
  EXPECT_THAT([&] { hasty.CreateNode({}); }, FailsWith(v1::ERROR_CODE_DEADLINE_EXCEEDED));
}

TEST_F(ClientTest, APipelineAnswersInOrderAndOutlivesAFailure) {
  CreateManyNodes();
  uint64_t next_tag = 0;
  std::vector<uint64_t> failed;
  Pipeline pipeline = client_.OpenPipeline([&](const v1::OperationResult& result) {
    EXPECT_EQ(result.tag(), next_tag++);
    if (result.has_error()) failed.push_back(result.tag());
  });
  for (uint64_t id = 0; id <= kManyNodes; ++id) pipeline.GetNode(id, id);
  Batch batch;
  batch.CreateNode({});
  pipeline.Mutate(batch, kManyNodes + 1);
  pipeline.GetNode(kManyNodes, kManyNodes + 2);
  pipeline.Finish();
  EXPECT_EQ(next_tag, kManyNodes + 3U);
  EXPECT_THAT(failed, ElementsAre(kManyNodes));
}

TEST_F(ClientTest, AnImportThatIsNotCommittedLeavesNothing) {
  client_.BeginImport().Add(NodesWithKeys({1, 2}));
  ImportStream refused = client_.BeginImport();
  EXPECT_THAT(
      [&] {
        refused.Add(NodesWithKeys({1, 1}));
        refused.Commit();
      },
      FailsWith(v1::ERROR_CODE_DUPLICATE_KEY));
  EXPECT_EQ(client_.GetStatus().nodes(), 0U);
}

TEST_F(ClientTest, AFloodOfSkippedRowsDoesNotStallAnImport) {
  v1::ImportBegin begin;
  begin.set_skip_bad_rows(true);
  uint64_t skipped = 0;
  ImportStream stream = client_.BeginImport(begin, [&](const v1::SkippedRow&) { ++skipped; });
  for (int i = 0; i < 20; ++i) stream.Add(NodesWithKeys(std::vector<int64_t>(5000, 1)));
  EXPECT_EQ(stream.Commit().nodes(), 1U);
  EXPECT_EQ(skipped, 99'999U);
}

TEST_F(ClientTest, ThreadsShareOneClient) {
  {
    std::vector<std::jthread> threads;
    for (int i = 0; i < 4; ++i) {
      threads.emplace_back([this] {
        for (int n = 0; n < 25; ++n) client_.GetNode(client_.CreateNode({"Item"}));
      });
    }
  }
  EXPECT_EQ(client_.GetStatus().labels().at("Item"), 100U);
}

TEST_F(ClientTest, AStoppedServerIsUnavailableAndNamed) {
  client_.Ping();
  const std::string address = server_.address();
  server_.Stop();
  EXPECT_THAT([&] { client_.Ping(); }, FailsWith(v1::ERROR_CODE_UNAVAILABLE));
  EXPECT_THAT([&] { Client(address).ScanNodes(); },
              testing::ThrowsMessage<Error>(HasSubstr(address)));
}

}  // namespace
}  // namespace nexus::client
