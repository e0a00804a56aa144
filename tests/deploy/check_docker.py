"""The image and the compose file, with no Docker engine.

buildah runs the Dockerfile on a minimal Debian 12 in place of the base image. systemd-nspawn runs
the result with the image's user, variables and entry point, and the compose file's restrictions.
"""

import json
import os
import re
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.deploy.commands import run, wait_until
from tests.deploy.container import Container
from tests.harness import ROOT

COMPOSE_FILE = ROOT / "docker/docker-compose.yml"
NO_PASSWORD = ROOT / "docker/no-password"
SECRET = "/run/secrets/admin_password"
GENERATED = "/var/lib/nexus/admin-password"
UNAUTHENTICATED = 10
READY_PAGE = r"""exec 3<>/dev/tcp/127.0.0.2/7474
printf 'GET /readyz HTTP/1.0\r\n\r\n' >&3; head -n1 <&3"""


class Image:
    def __init__(self, root, config, scratch):
        self.root = root
        self.config = config
        self.scratch = scratch

    def new_volume(self, name):
        """As Docker makes one: a copy of the image's directory, with its owner."""
        (directory,) = self.config["Volumes"]
        run("cp", "-a", f"{self.root}{directory}", self.scratch / name)
        return self.scratch / name

    @contextmanager
    def started(self, volume, secret=NO_PASSWORD, command=()):
        (directory,) = self.config["Volumes"]
        user, group = self.config["User"].split(":")
        arguments = ["--pipe", "--read-only", "--no-new-privileges=yes", "--kill-signal=SIGTERM"]
        arguments += ["--resolv-conf=off", "--timezone=off", f"--user={user}"]
        arguments += [f"--bind={volume}:{directory}", f"--bind-ro={secret}:{SECRET}"]
        arguments += [f"--chdir={self.config['WorkingDir']}"]
        arguments += [f"--setenv={variable}" for variable in self.config["Env"]]
        arguments += ["--", *self.config["Entrypoint"], *(command or self.config["Cmd"])]
        as_user = [f"--setuid={user}", f"--setgid={group}", "env", "-i", *self.config["Env"]]
        container = Container(self.root, self.scratch / "container.log", arguments, as_user)
        try:
            yield container
        finally:
            container.stop()

    @contextmanager
    def healthy(self, *arguments, **options):
        with self.started(*arguments, **options) as container:
            wait_until(container.init_pid, "nexusd")
            wait_until(lambda: container.attempt(*self.health_check).returncode == 0, "health")
            yield container
            assert container.stop() == 0, container.log

    @property
    def health_check(self):
        kind, *command = self.config["Healthcheck"]["Test"]
        assert kind == "CMD"
        return command


@pytest.fixture(scope="module")
def image(bare_debian, scratch):
    # buildah keeps the Dockerfile's compiler cache under TMPDIR.
    buildah = ["env", f"TMPDIR={bare_debian.parent}", "buildah"]
    buildah += ["--root", scratch / "storage", "--runroot", scratch / "run"]
    try:
        base = run(*buildah, "from", "scratch").strip()
        run(*buildah, "add", base, bare_debian, "/")
        run(*buildah, "config", "--env", "PATH=/usr/local/bin:/usr/sbin:/usr/bin", base)
        base_image = run(*buildah, "commit", "--quiet", base, "bare-debian").strip()
        build = ["build", "--isolation=chroot", "--format=docker", "--pull-never", "--tag=nexus"]
        build += [f"--build-arg=BASE={base_image}", f"--build-arg=JOBS={os.environ.get('JOBS', 1)}"]
        build += ["--secret=id=authorities,src=/etc/ssl/certs/ca-certificates.crt"]
        run(*buildah, *build, "--file=docker/Dockerfile", ".", cwd=ROOT)
        config = json.loads(run(*buildah, "inspect", "--type=image", "nexus"))["Docker"]["config"]
        root = run(*buildah, "mount", run(*buildah, "from", "--pull-never", "nexus").strip())
        yield Image(Path(root.strip()), config, scratch)
    finally:
        run(*buildah, "rm", "--all")


def as_admin(password_file):
    return ["nexus", "--user=admin", f"--password-file={password_file}", "--format=json"]


def test_the_compose_file_needs_nothing_else_and_publishes_on_loopback():
    resolved = run(
        "env", "-u", "ADMIN_PASSWORD_FILE", "docker-compose", "-f", COMPOSE_FILE, "config"
    )
    assert f"file: {NO_PASSWORD}\n" in resolved
    assert NO_PASSWORD.read_bytes() == b""
    ports = re.search(r"ports:\n((?: +- .*\n)+)", resolved)[1].splitlines()
    assert all(port.lstrip(" -").startswith("127.0.0.1:") for port in ports)


def test_the_image_has_no_compiler(image):
    assert (image.root / "usr/bin/nexusd").exists()
    assert not (image.root / "usr/bin/g++").exists()


def test_a_first_start_makes_a_password_that_lasts_with_the_data(image):
    volume = image.new_volume("lasting")
    with image.healthy(volume) as container:
        assert container.run("stat", "-c", "%U", "/proc/1") == "nexus\n"
        assert container.run("stat", "-c", "%a", GENERATED) == "600\n"
        password = container.run("cat", GENERATED).strip()
        assert len(password) == 32
        assert container.attempt("nexus", "status").returncode == UNAUTHENTICATED
        # Only a server that listens on all addresses answers at this one.
        container.run(*as_admin(GENERATED), "--server=127.0.0.2:7690", "node", "create")
        assert " 200 " in container.run("bash", "-c", READY_PAGE)
        assert password not in container.log
    with image.healthy(volume) as container:
        assert container.run("cat", GENERATED).strip() == password
        assert json.loads(container.run(*as_admin(GENERATED), "status"))["nodes"] == 1
    with image.healthy(image.new_volume("other")) as container:
        assert container.run("cat", GENERATED).strip() != password


def test_a_given_secret_is_the_password(image, tmp_path):
    secret = tmp_path / "password"
    secret.write_text("a password for this test\n")
    secret.chmod(0o644)
    with image.healthy(image.new_volume("given"), secret) as container:
        container.run(*as_admin(SECRET), "status")
        assert container.attempt("test", "-e", GENERATED).returncode == 1


def test_a_forgotten_password_can_be_reset(image):
    volume = image.new_volume("reset")
    with image.healthy(volume) as container:
        container.run("cp", GENERATED, "old")
        container.run("rm", GENERATED)
    with image.healthy(volume, command=["--admin-password-mode=reset"]) as container:
        container.run(*as_admin(GENERATED), "status")
        assert container.attempt(*as_admin("old"), "status").returncode == UNAUTHENTICATED


def test_an_unreadable_secret_stops_the_start(image, tmp_path):
    secret = tmp_path / "password"
    secret.write_text("a password for this test\n")
    secret.chmod(0o600)
    with image.started(image.new_volume("unreadable"), secret) as container:
        assert container.wait() == 2
        assert "user 7690 can read" in container.log


def test_flags_reach_the_server_and_the_health_check_can_fail(image):
    with image.started(
        image.new_volume("moved"), command=["--grpc-listen=127.0.0.1:1690"]
    ) as moved:
        wait_until(lambda: "Serving gRPC on 127.0.0.1:1690" in moved.log, "nexusd")
        assert moved.attempt(*image.health_check).returncode != 0
