"""Makes certificates for tests, with the openssl command."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

from tests.harness import PATIENCE_SECONDS


@dataclass
class Identity:
    cert: Path
    key: Path


def make_identity(directory: Path, name: str, signer: Identity | None = None) -> Identity:
    """With no signer it is an authority. Otherwise it is good for 127.0.0.1 and NAME.test."""
    made = Identity(directory / f"{name}.pem", directory / f"{name}.key")
    command = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-noenc", "-days", "2"]
    command += ["-subj", f"/CN={name}", "-out", made.cert, "-keyout", made.key]
    if signer:
        command += ["-CA", signer.cert, "-CAkey", signer.key]
        command += ["-addext", f"subjectAltName=IP:127.0.0.1,DNS:{name}.test"]
        command += ["-addext", "basicConstraints=CA:FALSE"]
    subprocess.run(command, check=True, capture_output=True, timeout=PATIENCE_SECONDS)
    return made


class Certificates:
    """An authority, a server and a client that it has signed, and a stranger that it has not."""

    def __init__(self, directory: Path) -> None:
        self.authority = make_identity(directory, "authority")
        self.server = make_identity(directory, "server", self.authority)
        self.client = make_identity(directory, "client", self.authority)
        self.stranger = make_identity(directory, "stranger")
        self.flags = [f"--tls-cert-file={self.server.cert}", f"--tls-key-file={self.server.key}"]
        self.mutual_flags = [*self.flags, f"--tls-client-ca-file={self.authority.cert}"]
