"""What a user does in the console."""

import nexus

# The canvas appears only once the answer has come, and a poll may run before that.
GRAPH = "document.querySelector('.canvas')?._cyreg?.cy?"


def visit(page, server, part=""):
    page.goto(f"http://{server.http_address}/#{part}")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def run(page, text, how="Run"):
    page.get_by_label("Cypher").fill(text)
    press(page, how)


def write(server, text, **parameters):
    with nexus.Client(server.address) as db:
        return db.query(text, parameters)


def click_node(page, caption, count=1):
    nodes = f"{GRAPH}.nodes().filter(n => n.data('caption').startsWith(caption))"
    find = f"caption => {nodes}[0]?.renderedPosition()"
    page.locator(".canvas").click(
        position=page.wait_for_function(find, arg=caption).json_value(), click_count=count
    )
