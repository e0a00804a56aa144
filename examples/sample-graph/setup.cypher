// What the CSV files do not hold. Run it after the import; running it again changes nothing.
CREATE CONSTRAINT language_name IF NOT EXISTS FOR (l:Language) REQUIRE l.name IS UNIQUE;
CREATE CONSTRAINT release_id IF NOT EXISTS FOR (r:Release) REQUIRE r.id IS UNIQUE;
CREATE INDEX years IF NOT EXISTS FOR (l:Language) ON (l.year);
CREATE TEXT INDEX names IF NOT EXISTS FOR (p:Person) ON p.name;
CREATE FULLTEXT INDEX summaries IF NOT EXISTS FOR (l:Language) ON EACH [l.summary]
OPTIONS {indexConfig: {`fulltext.analyzer`: 'english'}};
CREATE VECTOR INDEX traits IF NOT EXISTS FOR (l:Language) ON l.traits
OPTIONS {indexConfig: {`vector.dimensions`: 6, `vector.similarity_function`: 'cosine'}};

UNWIND [
  ['Bell Labs', 40.68, -74.40, ['B', 'C', 'C++']],
  ['MIT', 42.36, -71.09, ['Lisp', 'Scheme']],
  ['Xerox PARC', 37.40, -122.15, ['Smalltalk']],
  ['Dartmouth College', 43.70, -72.29, ['BASIC']],
  ['ETH Zurich', 47.38, 8.55, ['Pascal']],
  ['EPFL', 46.52, 6.57, ['Scala']],
  ['CWI', 52.36, 4.95, ['Python']],
  ['University of Edinburgh', 55.94, -3.19, ['ML']],
  ['PUC-Rio', -22.98, -43.23, ['Lua']]
] AS row
MERGE (place:Place {name: row[0]})
SET place.location = point({latitude: row[1], longitude: row[2]})
WITH place, row MATCH (l:Language) WHERE l.name IN row[3]
MERGE (l)-[:MADE_AT]->(place);

// With a unique `id`, these are also a table of records.
UNWIND [
  ['Java', '1.0', '1996-01-23'],
  ['Python', '3.0', '2008-12-03'],
  ['Go', '1', '2012-03-28'],
  ['Rust', '1.0', '2015-05-15'],
  ['Kotlin', '1.0', '2016-02-15']
] AS row
MATCH (l:Language {name: row[0]})
MERGE (release:Release {id: row[0] + ' ' + row[1]})
SET release.date = date(row[2])
MERGE (l)-[:RELEASED]->(release);

CALL db.awaitIndexes();
