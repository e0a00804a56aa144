"""`cmake --install` from a clone of the last commit, which is deleted before anything runs."""

import json
import os
import re
import shutil
import subprocess

import pytest

from tests.deploy.commands import attempt, run, wait_until
from tests.harness import PATIENCE_SECONDS, ROOT, clean_environment

OWN_SETTING = 'wal_retention = "1h"\n'


@pytest.fixture(scope="module")
def prefix(scratch):
    clone, prefix = scratch / "clone", scratch / "the prefix"
    run("git", "clone", ROOT.as_uri(), clone)
    no_tests = ["-DNEXUS_BUILD_TESTS=OFF", "-DCMAKE_DISABLE_FIND_PACKAGE_GTest=ON"]
    run("cmake", "-B", "build", "-G", "Ninja", *no_tests, cwd=clone)
    run("cmake", "--build", "build", "-j", os.environ.get("JOBS", "1"), cwd=clone)
    run("cmake", "--install", "build", "--prefix", prefix, cwd=clone)
    with (prefix / "etc/nexus/nexus.toml").open("a") as settings:
        settings.write(OWN_SETTING)
    run("cmake", "--install", "build", "--prefix", prefix, cwd=clone)
    shutil.rmtree(clone)
    return prefix


@pytest.fixture(scope="module")
def address(prefix, scratch):
    log = scratch / "nexusd.log"
    command = [prefix / "bin/nexusd", "--config", prefix / "etc/nexus/nexus.toml"]
    command += ["--data-dir", scratch / "data", "--grpc-listen=127.0.0.1:0"]
    command += ["--bolt-listen=off", "--http-listen=off"]
    with (
        log.open("w") as output,
        subprocess.Popen(command, stderr=output, cwd="/", env=clean_environment()) as server,
    ):
        try:
            wait_until(lambda: server.poll() is not None or "gRPC on" in log.read_text(), "nexusd")
            found = re.search(r"Serving gRPC on (\S+)", log.read_text())
            assert found, log.read_text()
            yield found[1]
            server.terminate()
            assert server.wait(PATIENCE_SECONDS) == 0
        finally:
            server.kill()


def nexus(prefix, address, *words):
    return json.loads(run(prefix / "bin/nexus", "--server", address, "--format=json", *words))


def test_the_installed_server_takes_the_installed_sample(prefix, address):
    sample = prefix / "share/nexus/examples/sample-graph"
    nexus(prefix, address, "import", f"@{sample}/import.args")
    rows = (sample / "languages.csv").read_text().splitlines()[1:]
    assert nexus(prefix, address, "status")["labels"]["Language"] == len(rows)


def test_installing_again_keeps_the_settings(prefix):
    assert (prefix / "etc/nexus/nexus.toml").read_text().endswith(OWN_SETTING)


def test_the_unit_names_the_prefix(prefix):
    unit = prefix / "lib/systemd/system/nexusd.service"
    assert f'"{prefix}/bin/nexusd" --config "{prefix}/etc/nexus/nexus.toml"' in unit.read_text()
    run("systemd-analyze", "verify", "--man=no", unit)


def test_the_headers_keep_to_one_folder(prefix):
    assert os.listdir(prefix / "include") == ["nexus"]


@pytest.mark.parametrize("build_type", ["Debug", "Release"])
def test_another_project_links_the_client(prefix, address, scratch, build_type):
    build = scratch / build_type
    options = [f"-DCMAKE_PREFIX_PATH={prefix}", f"-DCMAKE_BUILD_TYPE={build_type}"]
    run("cmake", "-S", ROOT / "tests/deploy/consumer", "-B", build, "-G", "Ninja", *options)
    run("cmake", "--build", build)
    node, name = run(build / "consumer", address, build_type).split()
    assert name == build_type
    assert nexus(prefix, address, "node", "get", node)["properties"] == {"name": build_type}
    refused = attempt(build / "consumer", address, os.fsdecode(b"\xff"))
    assert refused.returncode == 1
    assert refused.stderr.endswith("ERROR_CODE_INVALID_ARGUMENT\n")
