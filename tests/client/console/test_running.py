"""A statement runs once, is cancelled only on request, and its outcome is told truly."""

import nexus
import pytest
from playwright.sync_api import expect

from tests.client.console.steps import press, run, visit, write
from tests.harness import ADMIN_PASSWORD, Server
from tests.server.client import Client, wait_until

COUNT = "MATCH (n) RETURN count(n)"


def test_a_double_click_or_a_held_key_writes_once(page, server):
    visit(page, server)
    page.get_by_label("Cypher").fill("CREATE ()")
    # The answer comes between the two clicks. Firefox would count real ones by its own clock.
    for clicks in (1, 2):
        page.get_by_role("button", name="Run").dispatch_event("click", {"detail": clicks})
        expect(page.locator(".answer")).to_contain_text("nodes created: 1")
    page.get_by_label("Cypher").fill("CREATE (), ()")
    page.keyboard.down("Control")
    for _ in range(2):
        page.keyboard.down("Enter")
        expect(page.locator(".answer")).to_contain_text("nodes created: 2")
    assert write(server, COUNT).value() == 3


def test_each_statement_of_a_script_has_its_result_until_one_fails(page, server):
    visit(page, server)
    run(
        page,
        "CREATE ({`a;`: ';\\';'}); // ;\n/* ; */;MATCH (n) RETURN n.`a;`; RETURN nope; CREATE ()",
    )
    frames = page.locator(".frame")
    expect(frames).to_contain_text(["nodes created: 1", ";';", "nope", "Not run"])
    expect(page.locator(".cm-lintRange-error")).to_have_text("nope")
    assert write(server, COUNT).value() == 1


@pytest.mark.parametrize("how", ["abort", "proxy"])
def test_a_write_whose_answer_is_lost_may_have_been_committed(page, server, how):
    def lose(route):
        route.abort() if how == "abort" else route.fulfill(status=504, body="Gateway Time-out")

    visit(page, server)
    page.route("**/v1/query", lose)
    run(page, "CREATE ()")
    expect(page.get_by_role("alert")).to_contain_text("may have been committed")


def test_a_write_goes_on_while_other_things_are_looked_at(page, server):
    holder = Client(server).begin_write()
    visit(page, server)
    run(page, "CREATE ()")
    page.locator(".side").get_by_role("button", name="All").first.click()
    expect(page.locator(".frame")).to_contain_text(["No rows", "Running"])
    page.get_by_role("link", name="Schema").click()
    page.get_by_role("link", name="Query").click()
    holder.commit()
    expect(page.locator(".frame").last).to_contain_text("nodes created: 1")


def test_the_monitor_lists_stuck_requests_and_cancels_one(page, server):
    client = Client(server)
    holder = client.begin_write()
    waiting = [client.query_later(f"CREATE ({{n: {n}}})") for n in range(20)]
    visit(page, server, "monitor")
    expect(page.get_by_role("button", name="Cancel")).to_have_count(21)
    page.get_by_role("row").filter(has_text="{n: 7}").get_by_role("button").click()
    expect(page.locator(".requests h3")).to_have_text("20 open requests")
    holder.commit()
    wait_until(lambda: all(each.done() for each in waiting))
    assert sorted(client.column("MATCH (n) RETURN n.n")) == [n for n in range(20) if n != 7]


def test_a_watched_query_keeps_its_order(page, server):
    write(server, "UNWIND [['a', 1], ['b', 3]] AS row CREATE (:A {name: row[0], n: row[1]})")
    visit(page, server)
    run(page, "MATCH (a:A) RETURN a.name ORDER BY a.n DESC", "Watch")
    expect(page.locator("td")).to_have_text(["b", "a"])
    write(server, "CREATE (:A {name: 'c', n: 2})")
    expect(page.locator("td")).to_have_text(["b", "c", "a"])
    write(server, "MATCH (a:A {name: 'a'}) SET a.n = 9")
    expect(page.locator("td")).to_have_text(["a", "b", "c"])


def test_the_text_outlives_a_session_and_no_password_is_stored(page, password_file):
    def log_in():
        page.get_by_label("User").fill("admin")
        page.get_by_label("Password").fill(ADMIN_PASSWORD)
        press(page, "Log in")

    with Server(f"--admin-password-file={password_file}") as server:
        visit(page, server)
        log_in()
        run(page, "CREATE USER ann SET PASSWORD 'hidden words'")
        expect(page.locator(".answer")).to_be_visible()
        assert "hidden" not in page.evaluate("JSON.stringify([localStorage, sessionStorage])")
        token = page.evaluate("sessionStorage.getItem('nexus.token')")
        page.get_by_label("Cypher").fill("// Answer\nRETURN 42")
        with nexus.Client(server.address, token=token) as db:
            db.logout()
        # The side bar's own request may have found the session ended by now.
        page.keyboard.press("Control+Enter")
        log_in()
        expect(page.get_by_label("Cypher")).to_contain_text("RETURN 42")
        press(page, "Save")
        page.get_by_label("Cypher").fill("")
        page.reload()
        press(page, "Answer")
        expect(page.get_by_label("Cypher")).to_contain_text("RETURN 42")
