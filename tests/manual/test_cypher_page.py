import re
import subprocess

from tests.cypher.answers import NexusEngine
from tests.harness import BIN_DIR, ROOT

PAGE = (ROOT / "docs/cypher.md").read_text()
PLANS = (ROOT / "docs/query-plans.md").read_text()


def test_the_examples_run_and_the_plan_has_the_steps_shown(server):
    engine = NexusEngine(server.address)
    script = "".join(re.findall(r"```cypher\n(.*?)```", PAGE, re.DOTALL))
    answers = [engine.run(text).checked() for text in script.split(";\n")[:-1]]
    assert [row[0]["name"] for row in answers[2].rows] == ["Augustus", "Charles", "Mary"]

    query, shown = re.search(r'\$ nexus query "(PROFILE .*?)"\n(.*?)```', PLANS, re.DOTALL).groups()
    command = [BIN_DIR / "nexus", "query", "--server", server.address, query]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    time = re.compile(r"\d+\.\d{3}")
    assert time.sub("", shown).strip() in time.sub("", printed)
