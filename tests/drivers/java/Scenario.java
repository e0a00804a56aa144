// Prints the lines of ../scenario.txt, through Neo4j's Java driver.
import java.time.*;
import java.util.*;
import org.neo4j.driver.*;
import org.neo4j.driver.exceptions.Neo4jException;

public class Scenario {
  static final String COUNT = "MATCH (t:Java) RETURN count(t)";

  public static void main(String[] arguments) {
    var config = Config.builder().withTelemetryDisabled(true).withFetchSize(1000).build();
    try (var driver = GraphDatabase.driver(arguments[0], AuthTokens.basic("neo4j", "any"), config);
        var session = driver.session()) {
      driver.executableQuery("MATCH (t:Java) DELETE t").execute();
      var values = List.of(Long.MIN_VALUE, 0.5, "\u00e9", new byte[] {1, 2}, Map.of("a", List.of(true)),
          LocalDate.of(1815, 12, 10), OffsetTime.parse("10:00+01:00"),
          ZonedDateTime.parse("2024-10-27T02:30+01:00[Europe/Paris]"),
          Values.isoDuration(1, 2, 3, 4), Values.point(4326, 12.5, 55.5));
      System.out.println("values " + values.stream().map(Values::value)
          .filter(v -> session.run("RETURN $v", Map.of("v", v)).single().get(0).equals(v)).count());

      var made = driver.executableQuery("CREATE p = ({n: 1})<-[:R]-({n: 2}) RETURN p").execute();
      var step = made.records().get(0).get(0).asPath().iterator().next();
      System.out.println("path " + step.start().get("n") + " " + step.relationship().type() + " " + step.end().get("n"));
      var counters = made.summary().counters();
      System.out.println("counters " + counters.nodesCreated() + " " + counters.relationshipsCreated());

      try (var transaction = session.beginTransaction()) {
        transaction.run("CREATE (:Java)");
        transaction.rollback();
      }
      System.out.println("rolled back " + session.run(COUNT).single().get(0));
      session.executeWriteWithoutResult(transaction -> transaction.run("CREATE (:Java)"));
      try (var later = driver.session(SessionConfig.builder().withBookmarks(session.lastBookmarks()).build())) {
        System.out.println("committed " + later.executeRead(tx -> tx.run(COUNT).single().get(0)));
      }
      System.out.println("rows " + session.run("UNWIND range(1, 2500) AS i RETURN i").list().size());
      try {
        session.run("UNWIND [1, 0] AS x RETURN 1 / x").list();
      } catch (Neo4jException failure) {
        System.out.println("failure " + failure.code());
      }
      System.out.println("plan " + session.run("PROFILE MATCH (n:Absent) RETURN n").consume().hasProfile());
    }
  }
}
