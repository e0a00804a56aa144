"""Puts the generated code in a wheel or a source archive."""

import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class GeneratedCode(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        # A source archive has the code, and not the protos.
        if not (root / "PKG-INFO").exists():
            subprocess.run([sys.executable, root / "generate.py"], check=True)
        for package, file, pattern in [
            ("protobuf", "query_pb2.py", r"Protobuf Python Version: ([\d.]+)"),
            ("grpcio", "graph_service_pb2_grpc.py", r"GRPC_GENERATED_VERSION = '([\d.]+)'"),
        ]:
            [least] = re.findall(pattern, (root / "src/nexus/v1" / file).read_text())
            build_data.setdefault("dependencies", []).append(f"{package}>={least}")
