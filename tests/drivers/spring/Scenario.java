// Saves, finds, pages, changes and deletes through Spring Data Neo4j, and prints what it finds.
package scenario;

import java.time.LocalDate;
import java.util.*;
import org.neo4j.driver.*;
import org.springframework.context.annotation.*;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.data.annotation.Version;
import org.springframework.data.domain.*;
import org.springframework.data.neo4j.config.AbstractNeo4jConfig;
import org.springframework.data.neo4j.core.schema.*;
import org.springframework.data.neo4j.repository.Neo4jRepository;
import org.springframework.data.neo4j.repository.config.EnableNeo4jRepositories;
import org.springframework.data.neo4j.repository.query.Query;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

public class Scenario {
  @Node("Author")
  public static class Author {
    @Id @GeneratedValue String id;
    String name;
    LocalDate born;
    @DynamicLabels Set<String> labels = new TreeSet<>();
    @Relationship("KNOWS") List<Author> friends = new ArrayList<>();
  }

  @RelationshipProperties
  public static class Credit {
    @RelationshipId String id;
    List<String> roles;
    @TargetNode Author author;
  }

  @Node("Book")
  public static class Book {
    @Id String title;
    @Version Long version;
    int pages;
    @CompositeProperty Map<String, String> notes = new TreeMap<>();

    @Relationship(type = "WROTE", direction = Relationship.Direction.INCOMING)
    List<Credit> credits = new ArrayList<>();

    @Override
    public String toString() {
      var names = credits.stream().map(each -> each.author.name + each.roles + new TreeSet<>(each.author.labels)
          + each.author.born + each.author.friends.size());
      return title + " " + version + " " + pages + new TreeMap<>(notes) + names.sorted().toList();
    }
  }

  public interface Books extends Neo4jRepository<Book, String> {
    List<Book> findByPagesBetweenOrderByTitleDesc(int least, int most);

    List<Book> findByTitleContainingIgnoreCaseOrderByTitle(String part);

    List<Book> findByTitleMatchesRegexOrderByTitle(String pattern);

    long countByCreditsAuthorName(String name);

    Window<Book> findTop2ByOrderByPages(ScrollPosition position);

    long deleteByPagesGreaterThan(int pages);

    @Query("MATCH (b:Book)<-[w:WROTE]-(a {name: $0}) RETURN b, collect(w), collect(a) ORDER BY b.title")
    List<Book> writtenBy(String name);
  }

  @Configuration
  @EnableNeo4jRepositories(considerNestedRepositories = true)
  public static class Settings extends AbstractNeo4jConfig {
    @Bean
    @Override
    public Driver driver() {
      var config = Config.builder().withTelemetryDisabled(true).build();
      return GraphDatabase.driver(System.getProperty("uri"), AuthTokens.basic("neo4j", "any"), config);
    }
  }

  static Book book(String title, int pages, Author... authors) {
    var book = new Book();
    book.title = title;
    book.pages = pages;
    book.notes.put("shelf", title.substring(0, 1));
    for (Author author : authors) {
      var credit = new Credit();
      credit.author = author;
      credit.roles = List.of("text");
      book.credits.add(credit);
    }
    return book;
  }

  static void fill(Books books) {
    Author first = new Author(), second = new Author();
    first.name = "a";
    first.born = LocalDate.of(1815, 12, 10);
    first.labels.add("Poet");
    second.name = "b";
    first.friends.add(second);
    second.friends.add(first);
    books.save(book("Notes", 66, first, second));
    books.saveAll(List.of(book("Engines", 300, second), book("Tables", 120), book("Logs", 9)));
  }

  static void search(Books books) {
    System.out.println(books.findAll(PageRequest.of(0, 3, Sort.by("title"))).getContent());
    System.out.println(books.findByPagesBetweenOrderByTitleDesc(10, 200));
    System.out.println(books.findByTitleContainingIgnoreCaseOrderByTitle("ES"));
    System.out.println(books.findByTitleMatchesRegexOrderByTitle("[LT].*"));
    System.out.println(books.countByCreditsAuthorName("b") + " " + books.existsById("Logs"));
    var window = books.findTop2ByOrderByPages(ScrollPosition.keyset());
    System.out.println(books.findTop2ByOrderByPages(window.positionAt(1)).getContent());
    System.out.println(books.writtenBy("a"));
  }

  static void change(Books books, TransactionTemplate transactions) {
    Book stale = books.findById("Notes").orElseThrow();
    Book fresh = books.findById("Notes").orElseThrow();
    fresh.credits.removeIf(credit -> credit.author.name.equals("b"));
    fresh.credits.get(0).author.labels = Set.of("Translator");
    books.save(fresh);
    try {
      books.save(stale);
    } catch (OptimisticLockingFailureException refusal) {
      System.out.println("stale");
    }
    transactions.executeWithoutResult(status -> {
      books.deleteAll();
      status.setRollbackOnly();
    });
    System.out.println(books.deleteByPagesGreaterThan(200));
    books.deleteById("Logs");
  }

  public static void main(String[] arguments) {
    System.setProperty("uri", arguments[0]);
    try (var context = new AnnotationConfigApplicationContext(Settings.class)) {
      Books books = context.getBean(Books.class);
      fill(books);
      search(books);
      change(books, new TransactionTemplate(context.getBean(PlatformTransactionManager.class)));
    }
    try (var again = new AnnotationConfigApplicationContext(Settings.class)) {
      System.out.println(again.getBean(Books.class).findAll(Sort.by("title")));
    }
  }
}
