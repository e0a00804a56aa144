// Prints the lines of ../scenario.txt, through Neo4j's JavaScript driver.
import { isDeepStrictEqual } from "node:util";
import neo4j from "neo4j-driver";

const COUNT = "MATCH (t:Node) RETURN count(t)";
const { Date, DateTime, Duration, Point, Time } = neo4j.types;
const first = (result) => result.records[0].get(0);

const driver = neo4j.driver(process.argv[2], neo4j.auth.basic("neo4j", "any"), {
  useBigInt: true,
  telemetryDisabled: true,
});
const session = driver.session({ fetchSize: 1000 });
await driver.executeQuery("MATCH (t:Node) DELETE t");

const values = [
  -(2n ** 63n),
  0.5,
  "é",
  new Int8Array([1, 2]),
  { a: [true] },
  new Date(1815n, 12n, 10n),
  new Time(10n, 0n, 0n, 0n, 3600n),
  new DateTime(2024n, 10n, 27n, 2n, 30n, 0n, 0n, 3600n, "Europe/Paris"),
  new Duration(1n, 2n, 3n, 4n),
  new Point(4326n, 12.5, 55.5),
];
let equal = 0;
for (const v of values) {
  const back = first(await session.run("RETURN $v", { v }));
  equal += isDeepStrictEqual(back, v) || (neo4j.isDuration(back) && `${back}` === `${v}`) ? 1 : 0;
}
console.log(`values ${equal}`);

const made = await driver.executeQuery("CREATE p = ({n: 1})<-[:R]-({n: 2}) RETURN p");
const [step] = first(made).segments;
console.log(`path ${step.start.properties.n} ${step.relationship.type} ${step.end.properties.n}`);
const counters = made.summary.counters.updates();
console.log(`counters ${counters.nodesCreated} ${counters.relationshipsCreated}`);

const transaction = await session.beginTransaction();
await transaction.run("CREATE (:Node)");
await transaction.rollback();
console.log(`rolled back ${first(await session.run(COUNT))}`);
await session.executeWrite((tx) => tx.run("CREATE (:Node)"));
const later = driver.session({ bookmarks: session.lastBookmarks() });
console.log(`committed ${first(await later.executeRead((tx) => tx.run(COUNT)))}`);

console.log(`rows ${(await session.run("UNWIND range(1, 2500) AS i RETURN i")).records.length}`);
await session
  .run("UNWIND [1, 0] AS x RETURN 1 / x")
  .catch((failure) => console.log(`failure ${failure.code}`));
console.log(
  `plan ${(await session.run("PROFILE MATCH (n:Absent) RETURN n")).summary.hasProfile()}`,
);
await Promise.all([session.close(), later.close()]);
await driver.close();
