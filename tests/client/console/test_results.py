"""Drawings, charts, downloads and imports."""

import csv
import json

import pytest
from playwright.sync_api import expect

from tests.client.console.steps import GRAPH, click_node, press, run, visit, write

PLACES = f"{GRAPH}.nodes().map(node => node.renderedPosition())"


def drawn(page, nodes, relationships):
    expect(
        page.get_by_role("img", name=f"{nodes} nodes, {relationships} relationships")
    ).to_be_visible()


def test_a_drawing_stays_as_it_was_left_and_works_by_keyboard(page, server, download):
    write(
        server, "CREATE (a:Hub {name: 'hub'}) WITH a UNWIND range(1, 60) AS i CREATE (a)-[:R]->()"
    )
    visit(page, server)
    run(page, "MATCH (a:Hub) RETURN a")
    drawn(page, 1, 0)
    page.locator(".canvas").press("ArrowRight")
    for nodes, note in [(51, "It has more."), (61, "All are shown.")]:
        page.keyboard.press("Enter")
        drawn(page, nodes, nodes - 1)
        expect(page.locator(".details")).to_contain_text(note)
    page.get_by_title("Zoom in").click()
    before = page.evaluate(PLACES)
    press(page, "Table")
    press(page, "Graph")
    drawn(page, 61, 60)
    assert page.evaluate(PLACES) == before
    assert download("PNG").read_bytes().startswith(b"\x89PNG")


def test_a_full_drawing_does_not_claim_to_show_all_neighbours(page, server):
    write(server, "UNWIND range(1, 5000) AS i CREATE (:A)-[:R]->(:B)")
    visit(page, server)
    run(page, "MATCH (a:A) RETURN a")
    drawn(page, 5000, 0)
    assert page.evaluate(f"{GRAPH}.nodes()[0].renderedWidth()") > 2
    page.locator(".canvas").press("ArrowRight")
    page.keyboard.press("Enter")
    expect(page.locator(".details")).to_contain_text("The drawing is full.")


def test_colours_are_distinct_and_a_choice_is_kept(page, server):
    write(
        server,
        "UNWIND range(1, 30) AS i CREATE (:Thing:$('L' + i) {name: 'n' + i, other: 'o' + i})",
    )
    visit(page, server)
    run(page, "MATCH (n) RETURN n")
    drawn(page, 30, 0)
    assert len(set(page.evaluate(f"{GRAPH}.nodes().map(node => node.data('color'))"))) == 30
    page.locator(".legend").get_by_role("button", name="L7 1").click()
    page.get_by_label("Caption").select_option("other")
    page.reload()
    press(page, "Run")
    click_node(page, "o7")
    expect(page.locator(".details h3")).to_have_text("o7")


def test_a_drawing_follows_a_change_to_dark_mode(page, server):
    if page.context.browser.browser_type.name == "firefox":
        pytest.skip("this Firefox cannot be told to prefer dark")
    visit(page, server)
    run(page, "CREATE (a) RETURN a")
    drawn(page, 1, 0)
    color = f"{GRAPH}.nodes()[0].style('color')"
    light = page.evaluate(color)
    page.emulate_media(color_scheme="dark")
    page.wait_for_function(f"light => {color} != light", arg=light)


def test_the_schema_has_a_rare_pair_and_names_every_arrow(page, server):
    write(
        server,
        "UNWIND range(1, 12000) AS i CREATE (:Post)-[:$('T' + i % 30 / 29 * i % 900)]->(:Person)",
    )
    write(server, "CREATE (:Comment)-[:T0]->(:Person)")
    visit(page, server, "schema")
    drawn(page, 3, 32)
    assert all(page.evaluate(f"{GRAPH}.edges().map(edge => edge.style('label'))"))


def test_downloads_are_exact_and_safe_in_a_spreadsheet(page, server, download):
    visit(page, server)
    run(
        page,
        """RETURN '=1+1' AS `@a`, -5 AS b, 9007199254740993 AS c, 'é;=2,"\\n' AS d, null AS e""",
    )
    with download("CSV").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [
            ["'@a", "b", "c", "d", "e"],
            ["'=1+1", "-5", "9007199254740993", 'é;=2,"\n', ""],
        ]
    assert json.loads(download("JSON").read_text()) == [
        {"@a": "=1+1", "b": -5, "c": 2**53 + 1, "d": 'é;=2,"\n', "e": None}
    ]
    press(page, "Copy")
    page.get_by_label("Cypher").fill("")
    page.keyboard.press("Control+V")
    expect(page.get_by_label("Cypher")).to_contain_text("9007199254740993")


def test_numbers_can_be_charted_and_a_cut_result_says_so(page, server):
    visit(page, server)
    run(page, "UNWIND range(1, 5001) AS i RETURN 'n' + i, i * i AS square")
    expect(page.locator(".warning")).to_contain_text("cut off after 5,000 rows")
    press(page, "Chart")
    expect(page.locator(".chart .key")).to_have_text(["square"])
    expect(page.locator(".chart canvas")).to_be_visible()


@pytest.mark.parametrize("how", ["Run", "Profile"])
def test_a_cut_result_keeps_its_plan_and_warnings(page, server, how):
    visit(page, server)
    run(page, "UNWIND range(1, 200000) AS i OPTIONAL MATCH (n:Nope) RETURN i, n", how)
    expect(page.locator(".warning")).to_contain_text(["cut off", "no label"])
    if how == "Profile":
        expect(page.locator(".step").first).to_contain_text("200,000 rows")


def test_the_page_answers_while_many_paths_are_laid_out(page, server):
    write(server, "UNWIND range(1, 825) AS i CREATE (:A)-[:R]->(:B)-[:R]->(:C)")
    visit(page, server)
    page.evaluate(
        "turns = 0; setInterval(() => turns += !!document.querySelector('.drawing[aria-busy]'))"
    )
    run(page, "MATCH p = (:A)-->()-->() RETURN p")
    drawn(page, 2475, 1650)
    # Adding the shapes takes 4 breaks, so the others were in the layout.
    assert page.evaluate("turns") > 5


def choose_file(page, name, content):
    page.get_by_label("CSV file").set_input_files({"name": name, "mimeType": "", "buffer": content})


def test_a_file_is_previewed_and_imported_whole_or_not_at_all(page, server):
    visit(page, server, "import")
    choose_file(page, "Town.csv", "id;zip;na`me;km\r\n1;007;Ås;1.5\n2;1;;2\r\n".encode("cp1252"))
    expect(page.locator("td").nth(2)).to_have_text("Ås")
    page.get_by_label("Type of km").select_option("integer")
    press(page, "Import")
    expect(page.get_by_role("alert")).to_contain_text('Row 1, column "km"')
    page.get_by_label("Type of km").select_option("float")
    press(page, "Import")
    expect(page.locator(".answer")).to_contain_text("nodes created: 2")
    assert write(server, "MATCH (n:Town) RETURN properties(n) ORDER BY n.id").column() == [
        {"id": 1, "zip": "007", "na`me": "Ås", "km": 1.5},
        {"id": 2, "zip": "1", "km": 2.0},
    ]
    for last, told in [(9, "Row 2 has no end node"), (1, "relationships created: 2")]:
        choose_file(page, f"ROAD{last}.csv", f"a,b,at\n1,2,2020-01-02\n2,{last},\n".encode())
        expect(page.get_by_label("Label or type")).to_have_value(f"ROAD{last}")
        page.get_by_label("Rows become").select_option("relationships")
        for end in ("Start", "End"):
            page.get_by_label(f"{end} label").fill("Town")
        press(page, "Import")
        expect(page.locator(".frame")).to_contain_text(told)
    assert write(server, "MATCH ()-[r]->() RETURN count(r), count(r.at.year)").rows == [(2, 1)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"a,b\n1,2,3\n", "Row 1"), (b'a\n"x\n', "unterminated"), (b"a,a\n1,2", "Two columns")],
)
def test_a_bad_file_is_refused_with_its_cause(page, server, content, cause):
    visit(page, server, "import")
    choose_file(page, "bad.csv", content)
    expect(page.get_by_role("alert")).to_contain_text(cause)


def test_a_phone_needs_no_sideways_scrolling(page, demo):
    page.set_viewport_size({"width": 375, "height": 700})
    visit(page, demo)
    page.locator(".side").get_by_role("button", name="MADE_AT").click()
    expect(page.locator(".canvas[aria-label]")).to_be_visible()
    for name in ("Query", "Schema", "Import", "Monitor"):
        page.get_by_role("link", name=name).click()
        expect(page.locator(f".{name.lower()}-page")).to_be_visible()
        widths = "[...document.querySelectorAll('html, main')].map(each => each.scrollWidth)"
        assert max(page.evaluate(widths)) == 375, name
