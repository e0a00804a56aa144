"""Each framework does its job on Nexus and on Neo4j, and finds the same."""

import json
import os
import subprocess
import sys

import pytest

from tests.harness import ROOT

JOBS = sorted((ROOT / "tests/drivers/frameworks").glob("*_job.py"))
NO_TELEMETRY = {
    "MEM0_TELEMETRY": "False",
    "GRAPHITI_TELEMETRY_ENABLED": "false",
    "TELEMETRY_DISABLED": "1",
    "LITELLM_LOCAL_MODEL_COST_MAP": "True",
    "FASTMCP_CHECK_FOR_UPDATES": "off",
}


def findings_of(job, uri, directory):
    """uv installs the job's own dependencies, as the frameworks conflict with each other."""
    directory.mkdir()
    uv = [
        sys.executable,
        "-m",
        "uv",
        "run",
        "--quiet",
        "--system-certs",
        f"--python={sys.executable}",
    ]
    done = subprocess.run(
        [*uv, f"--cache-dir={ROOT}/build/drivers/uv", "--script", job, uri, "findings.json"],
        cwd=directory,
        env=os.environ | NO_TELEMETRY | {"HOME": str(directory)},
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == 0, f"{uri}\n{done.stderr[-4000:]}"
    return json.loads((directory / "findings.json").read_text())


@pytest.mark.parametrize("job", JOBS, ids=lambda job: job.stem.removesuffix("_job"))
def test_it_finds_the_same(job, uris, tmp_path):
    expected = findings_of(job, uris[1], tmp_path / "neo4j")
    assert findings_of(job, uris[0], tmp_path / "nexus") == expected
