"""The life of the .deb on a minimal Debian 12 under systemd. The tests are steps, in this order."""

import json
import re
import shutil

import pytest

from tests.deploy.commands import attempt, run, wait_until
from tests.deploy.container import Container, nspawn
from tests.harness import ROOT

PACKAGE = "/srv/nexus.deb"
SETTINGS = "/etc/nexus/nexus.toml"
APT_INSTALL = ["apt-get", "install", "-y", "-qq", "--no-install-recommends"]
ENV = ["env", "-i", "PATH=/usr/sbin:/usr/bin", "LANG=C.UTF-8", "DEBIAN_FRONTEND=noninteractive"]

# Each needs a licence or a maintainer's address, and the project has neither.
ACCEPTED_TAGS = {"malformed-contact", "no-changelog", "no-copyright-file"}


@pytest.fixture(scope="module")
def package():
    (path,) = (ROOT / "build/package").glob("*.deb")
    return path


@pytest.fixture(scope="module")
def developer_packages(package):
    suggested = run("dpkg-deb", "--field", package, "Suggests").strip().split(", ")
    return ["cmake", "g++", "make", *suggested]


@pytest.fixture(scope="module")
def machine(bare_debian, scratch, package, developer_packages):
    root = scratch / "root"
    run("cp", "-a", bare_debian, root)
    shutil.copy(package, f"{root}{PACKAGE}")
    shutil.copytree(ROOT / "tests/deploy/consumer", root / "srv/consumer")
    # Once booted it has no network, so all that it will install is fetched now.
    online = [*nspawn(root), "--pipe", *ENV]
    run(*online, "apt-get", "update", "-qq")
    run(*online, *APT_INSTALL, "systemd")
    run(*online, *APT_INSTALL, "--download-only", PACKAGE, "man-db", *developer_packages)

    machine = Container(root, scratch / "console.log", ["--boot"], ENV)
    try:
        wait_until(machine.init_pid, "systemd")
        state = ["systemctl", "is-system-running"]
        wait_until(lambda: machine.attempt(*state).stdout in ("running\n", "degraded\n"), "boot")
        yield machine
    finally:
        machine.stop()


def status(machine):
    wait_until(lambda: machine.attempt("nexus", "status").returncode == 0, "the service")
    return json.loads(machine.run("nexus", "status", "--format=json"))


def unit(machine, name):
    return machine.run("systemctl", "show", "--value", "-p", name, "nexusd").strip()


def process_status(machine, pid):
    lines = machine.run("cat", f"/proc/{pid}/status").splitlines()
    return {name: value.split() for name, value in (line.split(":", 1) for line in lines)}


def test_lintian_has_no_other_error_or_warning(package):
    report = attempt("lintian", "--tag-display-limit=0", package)
    assert set(re.findall(r"^[EW]: nexus: (\S+)", report.stdout, re.M)) == ACCEPTED_TAGS, report


def test_installing_starts_the_service(machine):
    machine.run(*APT_INSTALL, PACKAGE)
    assert status(machine)["nodes"] == 0
    assert unit(machine, "UnitFileState") == "enabled"
    assert machine.run("stat", "-c", "%U %a", "/var/lib/nexus") == "nexus 700\n"


def test_the_service_is_confined(machine):
    pid = unit(machine, "MainPID")
    server, init = process_status(machine, pid), process_status(machine, 1)
    assert server["Uid"][0] == machine.run("id", "-u", "nexus").strip() != "0"
    assert int(server["CapBnd"][0], 16) == 0
    assert server["NoNewPrivs"] == ["1"]
    assert int(server["Seccomp_filters"][0]) > int(init["Seccomp_filters"][0])
    assert "Read-only" in machine.attempt("touch", f"/proc/{pid}/root/etc/nexus/new").stderr


def test_the_sample_graph_imports(machine):
    machine.run("nexus", "import", "@/usr/share/nexus/examples/sample-graph/import.args")
    rows = (ROOT / "examples/sample-graph/languages.csv").read_text().splitlines()[1:]
    assert status(machine)["labels"]["Language"] == len(rows)


def test_the_unit_verifies_and_the_man_pages_show(machine):
    machine.run(*APT_INSTALL, "man-db")
    verified = machine.attempt("systemd-analyze", "verify", "nexusd.service")
    assert (verified.returncode, verified.stderr) == (0, "")
    assert "--data-dir" in machine.run("man", "nexusd")
    assert "--label" in machine.run("man", "nexus-node-create")


def test_a_killed_server_comes_back_with_its_writes(machine):
    machine.run("nexus", "node", "create", "--label=BeforeKill")
    killed = unit(machine, "MainPID")
    machine.run("systemctl", "kill", "--signal=KILL", "nexusd")
    wait_until(lambda: unit(machine, "MainPID") not in ("0", killed), "a restart")
    assert status(machine)["labels"]["BeforeKill"] == 1


def test_stopping_is_clean(machine):
    machine.run("systemctl", "stop", "nexusd")
    assert (unit(machine, "Result"), unit(machine, "ExecMainStatus")) == ("success", "0")


def test_bad_settings_are_not_retried(machine, scratch):
    settings = scratch / f"root{SETTINGS}"
    good = settings.read_text()
    settings.write_text(good + "no_such_key = 1\n")
    machine.attempt("systemctl", "start", "nexusd")
    wait_until(lambda: unit(machine, "ActiveState") == "failed", "the service to fail")
    assert (unit(machine, "Result"), unit(machine, "NRestarts")) == ("exit-code", "0")
    settings.write_text(good)
    machine.run("systemctl", "start", "nexusd")


def test_another_project_links_the_client(machine, developer_packages):
    machine.run(*APT_INSTALL, *developer_packages)
    machine.run("cmake", "-S", "/srv/consumer", "-B", "/srv/build")
    machine.run("cmake", "--build", "/srv/build")
    node, name = machine.run("/srv/build/consumer", "127.0.0.1:7690", "Ada").split()
    assert name == "Ada"
    stored = json.loads(machine.run("nexus", "node", "get", node, "--format=json"))
    assert stored["properties"] == {"name": "Ada"}


def test_an_upgrade_restarts_the_server_and_keeps_settings_and_data(machine):
    machine.run("sh", "-c", f"echo 'wal_retention = \"1h\"' >> {SETTINGS}")
    before, pid = status(machine)["labels"], unit(machine, "MainPID")
    machine.run("dpkg", "--install", PACKAGE)
    assert status(machine)["labels"] == before
    assert unit(machine, "MainPID") != pid
    assert machine.run("tail", "-n1", SETTINGS) == 'wal_retention = "1h"\n'


def test_purging_stops_the_server_and_keeps_the_data(machine):
    before = status(machine)["labels"]
    assert "/var/lib/nexus is kept" in machine.run("dpkg", "--purge", "nexus")
    assert unit(machine, "MainPID") == "0"
    assert machine.run("find", "/etc", "/usr", "-name", "*nexus*") == ""
    machine.run("dpkg", "--install", PACKAGE)
    assert status(machine)["labels"] == before
