"""The console in headless Chromium, against the real server."""

import functools
import re
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import nexus
from playwright.sync_api import expect

from tests.client.console.steps import click_node, press, run, visit, write
from tests.harness import ADMIN_PASSWORD, Server
from tests.server.pages import fetch

WRITE = """([url, mode]) => fetch(url, {method: 'POST', mode, body: '{"text": "CREATE ()"}',
    headers: {'Content-Type': 'application/json'}}).then(answer => answer.text(), () => '')"""


def test_a_table_shows_values_exactly_and_nothing_comes_from_elsewhere(page, server):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    visit(page, server)
    press(page, "Parameters")
    page.locator(".parameters").fill('{"n": 9007199254740993}')
    page.get_by_label("Cypher").fill("RETURN $n, 1.0, date('2020-01-02'), null, {`$node`: [1]}")
    page.keyboard.press("Control+Enter")
    shown = ["9007199254740993", "1.0", 'date("2020-01-02")', "null", "{`$node`: [1]}"]
    expect(page.locator("td")).to_have_text(shown)
    run(page, "UNWIND range(1, 100000000) AS i RETURN i")
    expect(page.locator(".answer .summary")).to_contain_text("the first 5,000 rows")
    assert all(url.startswith(f"http://{server.http_address}/") for url in asked)


def test_the_editor_colours_completes_and_marks_a_fault(page, demo):
    visit(page, demo)
    page.wait_for_load_state("networkidle")
    page.get_by_label("Cypher").click()
    for typed, offered in [
        ("mat", "MATCH"),
        (" (l:Lang", "Language"),
        (")-[:INF", "INFLUENCED"),
        ("]->() RETURN l.ye", "year"),
    ]:
        page.keyboard.type(typed)
        page.get_by_role("option").filter(has_text=offered).first.click()
    expect(page.get_by_label("Cypher")).to_have_text(
        "MATCH (l:Language)-[:INFLUENCED]->() RETURN l.year"
    )
    expect(page.locator(".cm-content .keyword")).to_have_text(["MATCH", "RETURN"])
    expect(page.locator(".cm-content .label")).to_have_text(["Language", "INFLUENCED"])
    for how in ("Run", "Explain"):
        run(page, f"RETURN '😀', nope{how}", how)
        expect(page.get_by_role("alert")).to_contain_text(f"nope{how}")
        expect(page.locator(".cm-lintRange-error")).to_have_text(f"nope{how}")


def test_a_graph_is_explored_by_clicking(page, demo):
    visit(page, demo)
    run(page, "MATCH (:Language {name: 'B'})-[r:INFLUENCED]->() RETURN r")
    expect(page.get_by_role("img", name="2 nodes, 1 relationships")).to_be_visible()
    click_node(page, "C")
    expect(page.locator(".details")).to_contain_text("1972")
    click_node(page, "C", count=2)
    degree = write(demo, "MATCH ({name: 'C'})--(n) RETURN count(n)").value()
    expect(
        page.get_by_role("img", name=f"{degree + 1} nodes, {degree} relationships")
    ).to_be_visible()
    press(page, "Table")
    expect(page.locator("td:visible")).to_have_text("[:INFLUENCED]")


def test_a_plan_is_a_tree_and_explaining_writes_nothing(page, demo):
    visit(page, demo)
    text = "MATCH (l:Language) OPTIONAL MATCH (l)-->(p:Place) RETURN l.name, p.name"
    run(page, text, "Profile")
    expect(page.locator(".chain .chain .step", has_text="Expand")).to_be_visible()
    expect(page.locator(".step").first).to_contain_text("33 rows")
    run(page, "CREATE (:New)", "Explain")
    expect(page.locator(".step").first).to_contain_text("Create")
    assert not write(demo, "MATCH (n:New) RETURN n").rows


def test_the_schema_is_drawn_with_its_indexes(page, demo):
    visit(page, demo, "schema")
    expect(page.get_by_role("img", name="4 nodes, 4 relationships")).to_be_visible()
    expect(page.get_by_role("row", name="traits VECTOR")).to_be_visible()
    click_node(page, "Place")
    expect(page.locator(".details td")).to_have_text(["location", "9", "name", "9"])


def test_a_live_query_follows_commits_and_a_restart(page, server):
    visit(page, server)
    run(page, "MATCH (a:A) RETURN a.n", "Watch")
    expect(page.locator(".answer .summary")).to_contain_text("0 rows")
    write(server, "UNWIND [10, 9, 9] AS n CREATE (:A {n: n})")
    expect(page.locator("td")).to_have_text(["9", "9", "10"])
    server.keep_ports()
    server.kill()
    expect(page.locator(".pulse")).to_have_text("Connecting")
    write(server.start(), "MATCH (a {n: 9}) DELETE a")
    expect(page.locator("td")).to_have_text(["10"])


def test_a_running_query_can_be_cancelled(page, server):
    visit(page, server)
    run(
        page,
        "CREATE () WITH 1 AS x UNWIND range(1, 999999) AS a UNWIND range(1, a) AS b RETURN max(b)",
    )
    press(page, "Cancel")
    assert write(server, "CREATE () WITH 1 AS x MATCH (n) RETURN count(n)").value() == 1


def test_the_charts_follow_the_server(page, server):
    visit(page, server, "monitor")
    expect(page.locator(".figures .card").first).to_have_text("Nodes0")
    write(server, "UNWIND range(1, 1234) AS i CREATE ()")
    expect(page.locator(".figures .card").first).to_have_text("Nodes1,234")
    expect(page.locator(".key", has_text="since the checkpoint")).to_contain_text(
        re.compile(r"[1-9].* KiB")
    )
    expect(page.locator(".chart canvas")).to_have_count(8)


def test_stored_text_is_neither_markup_nor_cypher(page, server):
    odd = "<img id=made src=x>`) DETACH DELETE n //\\u0060"
    name = "`" + odd.replace("`", "``") + "`"
    write(server, f"CREATE (a:{name} {{name: $odd, {name}: 1}})-[:{name}]->(a)", odd=odd)
    write(server, f"CREATE INDEX {name} FOR (n:{name}) ON (n.{name})")
    visit(page, server)
    for place in (0, 1):
        page.locator(".side section").nth(place).get_by_role("button", name=odd).click()
        expect(page.get_by_role("img", name=f"1 nodes, {place} relationships")).to_be_visible()
    click_node(page, "<img")
    expect(page.locator(".details td").last).to_have_text(odd)
    for how in ("Run", "Watch", "Profile"):
        run(page, f"MATCH (n:{name}) RETURN n.name AS {name}", how)
        expect(page.locator(".output")).to_contain_text("<img id=made")
        assert page.locator("#made").count() == 0
    page.get_by_role("link", name="Schema").click()
    click_node(page, "<img")
    expect(page.locator(".details td").first).to_have_text(odd)
    assert page.locator("#made").count() == 0
    assert write(server, "MATCH (n) RETURN count(n)").value() == 1


def test_a_login_is_asked_for_and_lasts_until_it_is_ended(page, password_file):
    with Server(f"--admin-password-file={password_file}") as server:
        visit(page, server)
        page.get_by_label("User").fill("admin")
        page.get_by_label("Password").fill("not this one")
        press(page, "Log in")
        expect(page.get_by_role("alert")).to_be_visible()
        page.get_by_label("Password").fill(ADMIN_PASSWORD)
        press(page, "Log in")
        expect(page.locator("header")).to_contain_text("admin (admin)")
        page.reload()
        run(page, "CREATE ()")
        expect(page.locator(".answer .summary")).to_contain_text("nodes created: 1")
        token = page.evaluate("sessionStorage.getItem('nexus.token')")
        assert fetch(server, "/v1/status", token=token).status == 200
        with page.expect_response("**/v1/logout"):
            press(page, "Log out")
        assert fetch(server, "/v1/status", token=token).status == 401
        page.reload()
        expect(page.get_by_label("Password")).to_be_visible()


def test_another_site_in_the_browser_can_neither_write_nor_read(browser, server, tmp_path):
    handler = functools.partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as site, browser.new_context() as context:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        page = context.new_page()
        for host in ("other.test", "127.0.0.1"):
            page.goto(f"http://{host}:{site.server_port}/")
            for mode in ("cors", "no-cors"):
                read = page.evaluate(WRITE, [f"http://{server.http_address}/v1/query", mode])
                assert read == ""
        site.shutdown()
        # As if that site had pointed its own name at the server.
        page.goto(f"http://other.test:{server.http_address.split(':')[1]}/")
        expect(page.get_by_role("alert")).to_contain_text("http_hosts")
    assert write(server, "MATCH (n) RETURN count(n)").value() == 0


def test_a_database_is_chosen_from_those_that_the_user_may_see(page, password_file):
    with Server(f"--admin-password-file={password_file}") as server:
        with nexus.Client(server.address, user="admin", password=ADMIN_PASSWORD) as db:
            for name in ("one", "two", "unseen"):
                db.create_database(name).query("CREATE ({name: 'node of ' + $name})", name=name)
            db.query("CREATE USER ann SET PASSWORD 'password of ann'")
            db.query("GRANT ACCESS ON DATABASES one, two TO PUBLIC")
            db.query("GRANT MATCH {*} ON GRAPH * TO PUBLIC")
        visit(page, server)
        page.get_by_label("User").fill("ann")
        page.get_by_label("Password").fill("password of ann")
        press(page, "Log in")
        picker = page.get_by_label("Database")
        expect(picker.locator("option")).to_have_text(["one", "system", "two"])
        expect(picker).to_have_value("one")
        with page.expect_response("**/v1/status"):
            picker.select_option("two")
        page.reload()
        run(page, "MATCH (n) RETURN n.name")
        expect(page.locator(".answer")).to_contain_text("node of two")
