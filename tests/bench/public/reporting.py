"""Queries of the kind that an analyst writes. Each has a total order, so ties cannot differ."""

from tests.bench.public.cases import Case, Group, Targets
from tests.bench.public.graphs import Graph, social_network_with_datetimes

QUERIES = {
    "date-parts": """
        MATCH (m:Message)
        RETURN m.creationDate.year AS year, m.creationDate.month AS month,
               count(*) AS messages, avg(m.length) AS meanLength
        ORDER BY year, month""",
    "date-truncation": """
        MATCH (p:Post)
        WHERE p.creationDate >= datetime('2011-01-01T00:00:00Z')
          AND p.creationDate < datetime('2012-01-01T00:00:00Z')
        RETURN date.truncate('week', p.creationDate) AS week, p.language AS language,
               count(*) AS posts
        ORDER BY posts DESC, week, language LIMIT 20""",
    "busiest-hours": """
        MATCH (c:Comment) WHERE c.creationDate.dayOfWeek >= 6
        RETURN c.creationDate.hour AS hour, count(*) AS comments, max(c.length) AS longest
        ORDER BY hour""",
    "reply-delay": """
        MATCH (c:Comment)-[:REPLY_OF]->(p:Post)
        WITH p.language AS language, duration.inSeconds(p.creationDate, c.creationDate) AS delay
        RETURN language, avg(delay.minutes) AS meanMinutes, max(delay.seconds) AS slowest
        ORDER BY language""",
    "early-likes": """
        MATCH (:Person)-[l:LIKES]->(m:Message)
        WHERE l.creationDate < m.creationDate + duration({days: 1})
        RETURN m.browserUsed AS browser, count(*) AS likes ORDER BY browser""",
    "case-buckets": """
        MATCH (m:Message)
        RETURN CASE WHEN m.length < 40 THEN 'short' WHEN m.length < 80 THEN 'one line'
                    WHEN m.length < 120 THEN 'tweet' ELSE 'long' END AS size,
               count(*) AS messages,
               sum(CASE m.browserUsed WHEN 'Firefox' THEN 1 ELSE 0 END) AS fromFirefox
        ORDER BY size""",
    "string-functions": """
        MATCH (c:Comment)
        RETURN split(c.locationIP, '.')[0] AS network, toUpper(left(c.browserUsed, 3)) AS browser,
               count(*) AS comments, sum(size(trim(c.content))) AS characters
        ORDER BY comments DESC, network, browser LIMIT 20""",
    "keyword": """
        MATCH (m:Message)-[:IS_LOCATED_IN]->(c:Country)
        WHERE toLower(m.content) CONTAINS 'the'
        RETURN c.name AS country, count(*) AS messages ORDER BY messages DESC, country LIMIT 10""",
    "distinct-strings": """
        MATCH (m:Message)
        RETURN m.browserUsed AS browser, count(DISTINCT m.content) AS texts,
               count(DISTINCT m.locationIP) AS addresses
        ORDER BY browser""",
    "distinct-rows": """
        MATCH (p:Person)<-[:HAS_CREATOR]-(m:Message)
        WITH DISTINCT p.id AS person, date(m.creationDate) AS day
        RETURN day.year AS year, count(*) AS activeDays ORDER BY year""",
    "sort-strings": """
        MATCH (p:Post) WITH p.content AS content, p.id AS id ORDER BY content, id
        WITH collect(id) AS ids
        RETURN [quarter IN range(0, 3) | ids[quarter * size(ids) / 4]] AS quartiles""",
    "sort-dates": """
        MATCH (c:Comment)
        RETURN c.id AS id, c.creationDate AS created, c.browserUsed AS browser
        ORDER BY browser, created DESC, id SKIP $middle LIMIT 10""",
    "value-join": """
        MATCH (p:Person), (m:Post) WHERE p.locationIP = m.locationIP AND m.length > 130
        RETURN p.browserUsed AS browser, count(*) AS pairs ORDER BY browser""",
    "namesakes": """
        MATCH (a:Person), (b:Person)
        WHERE a.lastName = b.lastName AND a.browserUsed = b.browserUsed AND a.id < b.id
        RETURN a.lastName AS name, count(*) AS pairs ORDER BY pairs DESC, name LIMIT 10""",
    "percentiles": """
        MATCH (p:Post)
        RETURN p.language AS language, percentileCont(p.length, 0.5) AS median,
               percentileDisc(p.length, 0.95) AS p95, round(stDev(p.length), 4) AS deviation
        ORDER BY language""",
    "optional-counts": """
        MATCH (f:Forum)
        OPTIONAL MATCH (f)-[:CONTAINER_OF]->(p:Post) WHERE p.creationDate.year = 2012
        WITH f, count(p) AS posts
        OPTIONAL MATCH (f)-[:HAS_MEMBER]->(member:Person)
        RETURN f.title AS forum, posts, count(member) AS members
        ORDER BY posts DESC, forum LIMIT 20""",
    "count-subqueries": """
        MATCH (p:Person)
        RETURN p.id AS id, p.firstName + ' ' + p.lastName AS name,
               COUNT { (p)<-[:HAS_CREATOR]-(m:Post) WHERE m.language = 'en' } AS posts,
               COUNT { (p)-[:KNOWS]-() } AS friends
        ORDER BY posts DESC, id LIMIT 20""",
    "exists-subqueries": """
        MATCH (p:Post)
        WHERE EXISTS { (p)<-[:LIKES]-(:Person {gender: 'female'}) }
          AND NOT EXISTS { (p)<-[:REPLY_OF]-(:Comment) }
        RETURN p.creationDate.year AS year, p.creationDate.quarter AS quarter, count(*) AS posts
        ORDER BY year, quarter""",
}


def cases(graph: Graph, options) -> list[Case]:
    parameters = {"middle": 75 * graph.persons}
    return [Case(name, text, [parameters], ordered=True) for name, text in QUERIES.items()]


GROUP = Group("reporting", social_network_with_datetimes, cases, {"Neo4j": Targets(15, 2)})
