"""cypher-shell, Spring Data Neo4j and the driver in a browser, against Nexus and Neo4j."""

import functools
import http.server
import shutil
import subprocess
import threading

from playwright.sync_api import sync_playwright

from tests.drivers.check_clients import BUILT, output_of
from tests.harness import ROOT, Server

SCRIPT = """
:param {names: ['a', 'b']}
:param day => date('2024-01-31') + duration('P1M')
CREATE CONSTRAINT one FOR (p:P) REQUIRE p.name IS UNIQUE;
:begin
UNWIND $names AS name MERGE (p:P {name: name}) MERGE (p)-[:ON {day: $day}]->(:Q);
:commit
:begin
MATCH (n) DETACH DELETE n;
:rollback
:use system
SHOW DATABASES YIELD name, currentStatus RETURN name, currentStatus ORDER BY name;
:use neo4j
:access-mode read
MATCH path = (p:P)-->() RETURN path, point({x: 1, y: 2}) AS at ORDER BY p.name;
"""

IN_THE_PAGE = """async (uri) => {
  const driver = neo4j.driver(uri, neo4j.auth.basic("neo4j", "any"), {telemetryDisabled: true});
  await driver.executeQuery("UNWIND range(1, $count) AS i CREATE (:N {i: i})", {count: 3000});
  const all = await driver.executeQuery("MATCH (n:N) RETURN n ORDER BY n.i");
  const failure = await driver.executeQuery("RETURN 1 / 0").catch((error) => error.code);
  await driver.close();
  return [all.records.length, all.records.at(-1).get("n").properties.i.toNumber(), failure];
}"""


def test_cypher_shell_prints_the_same(uris, tmp_path):
    (tmp_path / "script").write_text(SCRIPT)
    shell = ["java", f"-Duser.home={tmp_path}", "-cp", f"{BUILT}/shell/*", "org.neo4j.shell.Main"]
    shell += ["--format=plain", "-u", "neo4j", "-p", "any", "-f", tmp_path / "script"]
    ours, theirs = (output_of(*shell, "-a", uri.replace("bolt:", "neo4j:")) for uri in uris)
    assert ours == theirs and "[:ON {day: 2024-02-29}]" in ours


def test_spring_data_finds_the_same(uris, tmp_path):
    jars = f"{BUILT}/spring/*:{tmp_path}"
    source = ROOT / "tests/drivers/spring/Scenario.java"
    subprocess.run(["javac", "-parameters", "-cp", jars, "-d", tmp_path, source], check=True)
    ours, theirs = (output_of("java", "-cp", jars, "scenario.Scenario", uri) for uri in uris)
    assert ours == theirs and "stale" in ours


def test_the_javascript_driver_works_in_a_browser(peer):
    files = BUILT / "node/node_modules/neo4j-driver/lib/browser"
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=files)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        origin = f"http://127.0.0.1:{site.server_port}"
        with Server(f"--bolt-origins={origin}") as server, sync_playwright() as playwright:
            flags = [
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                "--no-proxy-server",
            ]
            page = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=flags
            ).new_page()
            page.goto(origin)
            page.add_script_tag(url="/neo4j-web.min.js")
            for uri in (f"neo4j://{server.bolt_address}", peer.uri):
                assert page.evaluate(IN_THE_PAGE, uri) == [
                    3000,
                    3000,
                    "Neo.ClientError.Statement.ArithmeticError",
                ]
        site.shutdown()
