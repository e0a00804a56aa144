"""The protos keep the released API, and the check that says so catches each kind of break."""

import shutil
import subprocess

import pytest

from tests.harness import PATIENCE_SECONDS, ROOT

RELEASED_API = ROOT / "tests/compatibility/released_api.binpb"

SHOP = """
syntax = "proto3";
package shop.v1;
option go_package = "shop/v1";
option java_package = "shop.v1";
option java_multiple_files = true;

enum Size { SIZE_UNSPECIFIED = 0; SIZE_SMALL = 1; }
enum Unused { UNUSED_UNSPECIFIED = 0; }
message Spare {}
message Reply {}
message Order {
  reserved 9;
  int32 count = 1;
  repeated string tags = 2;
  optional string note = 3;
  map<string, int64> prices = 4;
  oneof payment { string card = 5; string voucher = 6; }
  Reply last = 7;
}
service Shop {
  rpc Place(Order) returns (Reply);
  rpc Follow(Reply) returns (stream Order);
}
service Idle {}
"""

# The text to replace, its replacement, and a part of the complaint.
BREAKS = {
    "field removed": ("int32 count = 1;", "", '"count"'),
    "field removed and reserved": ("int32 count = 1;", "reserved 1;", '"count"'),
    "field renamed": ("count = 1", "amount = 1", '"amount"'),
    "field renumbered": ("count = 1", "count = 8", '"count"'),
    "field widened": ("int32 count", "int64 count", '"int64"'),
    "field of another message": ("Reply last", "Spare last", "Spare"),
    "field no longer repeated": ("repeated string", "string", '"tags"'),
    "field no longer optional": ("optional string", "string", '"note"'),
    "field's JSON name": ("count = 1", 'count = 1 [json_name = "n"]', "json_name"),
    "map value retyped": ("string, int64", "string, double", '"double"'),
    "reservation dropped": ("reserved 9;", "", "reserved"),
    "moved out of a oneof": ("string voucher = 6; }", "} string voucher = 6;", '"voucher"'),
    "moved into a oneof": ("} Reply last = 7;", "Reply last = 7; }", '"last"'),
    "oneof renamed": ("oneof payment", "oneof means", '"payment"'),
    "enum value removed": ("SIZE_SMALL = 1;", "", '"Size"'),
    "enum value renamed": ("SIZE_SMALL", "SIZE_TINY", "SIZE_TINY"),
    "enum value renumbered": ("SIZE_SMALL = 1", "SIZE_SMALL = 2", '"Size"'),
    "enum removed": ("enum Unused { UNUSED_UNSPECIFIED = 0; }", "", '"Unused"'),
    "message removed": ("message Spare {}", "", '"Spare"'),
    "message renamed": ("message Spare", "message Extra", '"Spare"'),
    "service removed": ("service Idle {}", "", '"Idle"'),
    "RPC removed": ("rpc Place(Order) returns (Reply);", "", '"Place"'),
    "RPC renamed": ("rpc Place", "rpc Put", '"Place"'),
    "RPC request": ("Place(Order)", "Place(Spare)", "request type"),
    "RPC response": ("returns (Reply)", "returns (Spare)", "response type"),
    "RPC client streaming": ("Place(Order)", "Place(stream Order)", "client streaming"),
    "RPC server streaming": ("(stream Order)", "(Order)", "server streaming"),
    "package": ("package shop.v1", "package shop.v2", "shop.v2"),
    "Go package": ('"shop/v1"', '"store/v1"', "go_package"),
    "Java package": ('"shop.v1"', '"store.v1"', "java_package"),
    "Java files": ("files = true", "files = false", "java_multiple_files"),
}

ADDITIONS = {
    "field": ("reserved 9;", "reserved 9; bool gift = 10;"),
    "oneof member": ("voucher = 6;", "voucher = 6; bool cash = 10;"),
    "enum value": ("SIZE_SMALL = 1;", "SIZE_SMALL = 1; SIZE_LARGE = 2;"),
    "message": ("message Spare {}", "message Spare {} message Fresh {}"),
    "RPC": ("service Idle {}", "service Idle { rpc Wait(Spare) returns (Spare); }"),
}


def check(*arguments):
    command = [ROOT / "tools/check-protos", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_SECONDS)


class Api:
    """SHOP in a folder, and released."""

    def __init__(self, directory):
        self.file = directory / "protos/shop.proto"
        self.file.parent.mkdir()
        self.file.write_text(" ".join(SHOP.split()))
        self.baseline = directory / "released.binpb"
        build = [ROOT / ".venv/bin/buf", "build", self.file.parent, "--output", self.baseline]
        subprocess.run(build, check=True, timeout=PATIENCE_SECONDS)

    def edit(self, old, new):
        text = self.file.read_text()
        assert text.count(old) == 1
        self.file.write_text(text.replace(old, new))

    def check(self, *flags):
        return check(*flags, self.file.parent, self.baseline)


@pytest.fixture
def api(tmp_path):
    return Api(tmp_path)


def test_the_protos_keep_the_released_api():
    done = check()
    assert done.returncode == 0, done.stderr


def test_the_baseline_holds_the_real_api(tmp_path):
    protos = shutil.copytree(ROOT / "proto/nexus", tmp_path / "nexus")
    service = protos / "v1/graph_service.proto"
    service.write_text(service.read_text().replace("rpc GetNode(", "rpc FetchNode("))
    done = check(tmp_path, RELEASED_API)
    assert done.returncode == 1
    assert '"GetNode"' in done.stderr


@pytest.mark.parametrize(("old", "new", "complaint"), BREAKS.values(), ids=BREAKS)
def test_a_break_is_caught(api, old, new, complaint):
    api.edit(old, new)
    done = api.check()
    assert done.returncode == 1
    assert complaint in done.stderr
    # A proto that no longer compiles would fail too, and prove nothing.
    build = [ROOT / ".venv/bin/buf", "build", api.file.parent]
    subprocess.run(build, check=True, timeout=PATIENCE_SECONDS)


def test_a_renamed_file_is_caught(api):
    api.file.rename(api.file.with_name("store.proto"))
    done = api.check()
    assert done.returncode == 1
    assert "shop.proto" in done.stderr


def test_a_missing_baseline_is_a_failure(api):
    api.baseline.unlink()
    assert api.check().returncode == 1
    assert api.check("--release").returncode == 1


@pytest.mark.parametrize(("old", "new"), ADDITIONS.values(), ids=ADDITIONS)
def test_an_addition_passes_and_is_binding_once_released(api, old, new):
    api.edit(old, new)
    assert api.check("--release").returncode == 0
    api.edit(new, old)
    assert api.check().returncode == 1


def test_a_break_cannot_be_released(api):
    before = api.baseline.read_bytes()
    api.edit("count = 1", "count = 8")
    assert api.check("--release").returncode == 1
    assert api.baseline.read_bytes() == before
