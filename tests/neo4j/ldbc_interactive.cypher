// The reads and updates of LDBC's Social Network Benchmark, Interactive v1, written from its
// specification. Dates are milliseconds since 1970.

// complex 1: people with a first name, within three friendships
MATCH (me:Person {id: $person}), (other:Person {firstName: $firstName})
WHERE other <> me
MATCH way = shortestPath((me)-[:KNOWS*..3]-(other))
WITH other, length(way) AS distance ORDER BY distance, other.lastName, other.id LIMIT 20
MATCH (other)-[:IS_LOCATED_IN]->(home:City)
RETURN other {.id, .lastName, .birthday, .creationDate, .gender, .browserUsed, .locationIP, .email, .speaks},
  distance, home.name,
  COLLECT {
    MATCH (other)-[study:STUDY_AT]->(school)-[:IS_LOCATED_IN]->(city)
    RETURN [school.name, study.classYear, city.name] AS entry ORDER BY entry
  } AS schools,
  COLLECT {
    MATCH (other)-[job:WORK_AT]->(firm)-[:IS_LOCATED_IN]->(country)
    RETURN [firm.name, job.workFrom, country.name] AS entry ORDER BY entry
  } AS firms
ORDER BY distance, other.lastName, other.id;

// complex 2: friends' latest messages
MATCH (:Person {id: $person})-[:KNOWS]-(friend)<-[:HAS_CREATOR]-(message:Message)
WHERE message.creationDate < $until
RETURN friend.id, friend.firstName, friend.lastName, message.id,
  coalesce(message.content, message.imageFile), message.creationDate
ORDER BY message.creationDate DESC, message.id LIMIT 20;

// complex 3: acquaintances who wrote from two foreign countries
MATCH (me:Person {id: $person})-[:KNOWS*1..2]-(other)
WHERE other <> me AND NOT EXISTS {
  (other)-[:IS_LOCATED_IN]->()-[:IS_PART_OF]->(home) WHERE home.name IN [$country, $otherCountry]
}
WITH DISTINCT other
MATCH (other)<-[:HAS_CREATOR]-(message)-[:IS_LOCATED_IN]->(place:Country)
WHERE $since <= message.creationDate < $until AND place.name IN [$country, $otherCountry]
WITH other, count(CASE place.name WHEN $country THEN 1 END) AS x,
  count(CASE place.name WHEN $otherCountry THEN 1 END) AS y
WHERE x > 0 AND y > 0
RETURN other.id, other.firstName, other.lastName, x, y, x + y AS total
ORDER BY total DESC, other.id LIMIT 20;

// complex 4: topics that are new among friends
MATCH (:Person {id: $person})-[:KNOWS]-()<-[:HAS_CREATOR]-(post:Post)-[:HAS_TAG]->(tag)
WHERE post.creationDate < $until
WITH tag, count(DISTINCT post) AS posts, min(post.creationDate) AS first
WHERE first >= $since
RETURN tag.name, posts ORDER BY posts DESC, tag.name LIMIT 10;

// complex 5: forums that acquaintances have joined
MATCH (me:Person {id: $person})-[:KNOWS*1..2]-(other) WHERE other <> me
WITH DISTINCT other
MATCH (other)<-[membership:HAS_MEMBER]-(forum) WHERE membership.joinDate > $since
OPTIONAL MATCH (other)<-[:HAS_CREATOR]-(post:Post)<-[:CONTAINER_OF]-(forum)
WITH forum, count(post) AS posts
RETURN forum.title, posts ORDER BY posts DESC, forum.id LIMIT 20;

// complex 6: tags that go with a tag
MATCH (me:Person {id: $person})-[:KNOWS*1..2]-(other) WHERE other <> me
WITH DISTINCT other
MATCH (other)<-[:HAS_CREATOR]-(post:Post)-[:HAS_TAG]->(:Tag {name: $tag}), (post)-[:HAS_TAG]->(also)
RETURN also.name, count(post) AS posts ORDER BY posts DESC, also.name LIMIT 10;

// complex 7: latest likes
MATCH (me:Person {id: $person})<-[:HAS_CREATOR]-(message)<-[like:LIKES]-(fan)
WITH me, fan, message, like ORDER BY like.creationDate DESC, message.id
WITH me, fan, collect({message: message, at: like.creationDate})[0] AS latest
RETURN fan.id, fan.firstName, fan.lastName, latest.at AS at, latest.message.id,
  coalesce(latest.message.content, latest.message.imageFile),
  (latest.at - latest.message.creationDate) / 60000, NOT EXISTS { (me)-[:KNOWS]-(fan) }
ORDER BY at DESC, fan.id LIMIT 20;

// complex 8: latest replies
MATCH (:Person {id: $person})<-[:HAS_CREATOR]-()<-[:REPLY_OF]-(reply)-[:HAS_CREATOR]->(author)
RETURN author.id, author.firstName, author.lastName, reply.creationDate, reply.id, reply.content
ORDER BY reply.creationDate DESC, reply.id LIMIT 20;

// complex 9: acquaintances' latest messages
MATCH (me:Person {id: $person})-[:KNOWS*1..2]-(other) WHERE other <> me
WITH DISTINCT other
MATCH (other)<-[:HAS_CREATOR]-(message) WHERE message.creationDate < $until
RETURN other.id, other.firstName, other.lastName, message.id,
  coalesce(message.content, message.imageFile), message.creationDate
ORDER BY message.creationDate DESC, message.id LIMIT 20;

// complex 10: friends to suggest
MATCH (me:Person {id: $person})-[:KNOWS*2]-(other)
WHERE other <> me AND NOT (me)-[:KNOWS]-(other)
WITH DISTINCT me, other, datetime({epochMillis: other.birthday}) AS born
WHERE (born.month = $month AND born.day >= 21) OR (born.month = $month % 12 + 1 AND born.day < 22)
MATCH (other)-[:IS_LOCATED_IN]->(city)
WITH other, city, COUNT { (other)<-[:HAS_CREATOR]-(:Post) } AS posts,
  COUNT {
    MATCH (other)<-[:HAS_CREATOR]-(post:Post) WHERE (post)-[:HAS_TAG]->()<-[:HAS_INTEREST]-(me)
  } AS shared
RETURN other.id, other.firstName, other.lastName, 2 * shared - posts AS score, other.gender, city.name
ORDER BY score DESC, other.id LIMIT 10;

// complex 11: acquaintances who work in a country
MATCH (me:Person {id: $person})-[:KNOWS*1..2]-(other) WHERE other <> me
WITH DISTINCT other
MATCH (other)-[job:WORK_AT]->(firm)-[:IS_LOCATED_IN]->(:Country {name: $country})
WHERE job.workFrom < $year
RETURN other.id, other.firstName, other.lastName, firm.name, job.workFrom
ORDER BY job.workFrom, other.id, firm.name DESC LIMIT 10;

// complex 12: experts among friends
MATCH (:Person {id: $person})-[:KNOWS]-(friend)<-[:HAS_CREATOR]-(reply:Comment)-[:REPLY_OF]->(:Post)
  -[:HAS_TAG]->(tag)-[:HAS_TYPE]->()-[:IS_SUBCLASS_OF*0..]->(:TagClass {name: $tagClass})
WITH friend, reply, tag ORDER BY tag.name
RETURN friend.id, friend.firstName, friend.lastName, collect(DISTINCT tag.name),
  count(DISTINCT reply) AS replies
ORDER BY replies DESC, friend.id LIMIT 20;

// complex 13: how far apart two people are
MATCH (one:Person {id: $person}), (other:Person {id: $otherPerson})
OPTIONAL MATCH way = shortestPath((one)-[:KNOWS*0..]-(other))
RETURN coalesce(length(way), -1);

// complex 14: all the shortest ways, by how much their people talk
MATCH way = allShortestPaths((:Person {id: $person})-[:KNOWS*0..]-(:Person {id: $otherPerson}))
CALL (way) {
  UNWIND relationships(way) AS link
  WITH startNode(link) AS one, endNode(link) AS other
  MATCH (one)<-[:HAS_CREATOR]-(left)-[reply:REPLY_OF]-(right)-[:HAS_CREATOR]->(other)
  RETURN toFloat(sum(CASE WHEN endNode(reply):Post THEN 1.0 ELSE 0.5 END)) AS weight
}
RETURN [person IN nodes(way) | person.id] AS people, weight ORDER BY weight DESC, people;

// short 1: a profile
MATCH (person:Person {id: $person})-[:IS_LOCATED_IN]->(city)
RETURN person {.firstName, .lastName, .birthday, .locationIP, .browserUsed, .gender, .creationDate}, city.id;

// short 2: a person's latest messages
MATCH (:Person {id: $person})<-[:HAS_CREATOR]-(message)
WITH message ORDER BY message.creationDate DESC, message.id DESC LIMIT 10
MATCH (message)-[:REPLY_OF*0..]->(post:Post)-[:HAS_CREATOR]->(poster)
RETURN message.id, coalesce(message.content, message.imageFile), message.creationDate, post.id,
  poster.id, poster.firstName, poster.lastName
ORDER BY message.creationDate DESC, message.id DESC;

// short 3: friends
MATCH (:Person {id: $person})-[link:KNOWS]-(friend)
RETURN friend.id, friend.firstName, friend.lastName, link.creationDate
ORDER BY link.creationDate DESC, friend.id;

// short 4: a message
MATCH (message:Message {id: $message})
RETURN message.creationDate, coalesce(message.content, message.imageFile);

// short 5: its author
MATCH (:Message {id: $message})-[:HAS_CREATOR]->(author)
RETURN author.id, author.firstName, author.lastName;

// short 6: its forum
MATCH (:Message {id: $message})-[:REPLY_OF]->*(:Post)<-[:CONTAINER_OF]-(forum)-[:HAS_MODERATOR]->(moderator)
RETURN forum.id, forum.title, moderator.id, moderator.firstName, moderator.lastName;

// short 7: its replies
MATCH (author)<-[:HAS_CREATOR]-(:Message {id: $message})<-[:REPLY_OF]-(reply)-[:HAS_CREATOR]->(replier)
RETURN reply.id, reply.content, reply.creationDate, replier.id, replier.firstName, replier.lastName,
  EXISTS { (author)-[:KNOWS]-(replier) }
ORDER BY reply.creationDate DESC, replier.id;

// update 1: a person
MATCH (city:City {id: $cityId})
CREATE (person:Person {id: $new, firstName: $firstName, lastName: 'New', gender: 'female',
  birthday: $since, creationDate: $now, locationIP: '192.0.2.1', browserUsed: 'Firefox',
  speaks: ['en'], email: ['new@example.org']})-[:IS_LOCATED_IN]->(city)
WITH person
CALL (person) {
  MATCH (tag:Tag) WHERE tag.id IN $tagIds CREATE (person)-[:HAS_INTEREST]->(tag)
}
CALL (person) {
  UNWIND $schools AS entry MATCH (school:Organisation {id: entry[0]})
  CREATE (person)-[:STUDY_AT {classYear: entry[1]}]->(school)
}
CALL (person) {
  UNWIND $firms AS entry MATCH (firm:Organisation {id: entry[0]})
  CREATE (person)-[:WORK_AT {workFrom: entry[1]}]->(firm)
};

// update 8: a friendship
MATCH (one:Person {id: $person}), (other:Person {id: $new})
CREATE (one)-[:KNOWS {creationDate: $now}]->(other);

// update 4: a forum
MATCH (moderator:Person {id: $person})
CREATE (forum:Forum {id: $new, title: 'About ' + $tag, creationDate: $now})-[:HAS_MODERATOR]->(moderator)
WITH forum MATCH (tag:Tag) WHERE tag.id IN $tagIds
CREATE (forum)-[:HAS_TAG]->(tag);

// update 5: a membership
MATCH (forum:Forum {id: $new}), (person:Person {id: $otherPerson})
CREATE (forum)-[:HAS_MEMBER {joinDate: $now}]->(person);

// update 6: a post
MATCH (author:Person {id: $person}), (forum:Forum {id: $new}), (country:Country {name: $country})
CREATE (forum)-[:CONTAINER_OF]->(post:Post:Message {id: $new, creationDate: $now,
    locationIP: '192.0.2.1', browserUsed: 'Firefox', language: 'en', content: $tag, length: size($tag)}),
  (author)<-[:HAS_CREATOR]-(post)-[:IS_LOCATED_IN]->(country)
WITH post MATCH (tag:Tag) WHERE tag.id IN $tagIds
CREATE (post)-[:HAS_TAG]->(tag);

// update 7: a comment
MATCH (author:Person {id: $otherPerson}), (parent:Message {id: $message}), (country:Country {name: $country})
CREATE (parent)<-[:REPLY_OF]-(comment:Comment:Message {id: $new + 1, creationDate: $now,
    locationIP: '192.0.2.2', browserUsed: 'Safari', content: 'yes', length: 3}),
  (author)<-[:HAS_CREATOR]-(comment)-[:IS_LOCATED_IN]->(country)
WITH comment MATCH (tag:Tag) WHERE tag.id IN $tagIds
CREATE (comment)-[:HAS_TAG]->(tag);

// update 2: a like of a post
MATCH (fan:Person {id: $otherPerson}), (post:Post {id: $new})
CREATE (fan)-[:LIKES {creationDate: $now}]->(post);

// update 3: a like of a comment
MATCH (fan:Person {id: $person}), (comment:Comment {id: $new + 1})
CREATE (fan)-[:LIKES {creationDate: $now}]->(comment);
