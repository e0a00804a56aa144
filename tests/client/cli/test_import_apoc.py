"""What apoc.export.json writes for the types that JSON lacks."""

import json

TEXTS = {
    "date": "2015-07-04",
    "localtime": "19:32",
    "time": "19:32:24.5+01:00",
    "localdatetime": "2015-07-04T19:32:24",
    "datetime": "2015-07-04T19:32:24+02:00[Europe/Paris]",
    "duration": "P5M1DT12H",
    "float": "NaN",
}
ORDINARY = {"year": "2015", "code": "20150704", "name": "Paris", "phone": "555-12-34", "p": "P"}


def write_export(nexus, node, relationship=None):
    ends = {"start": {"id": "0", "labels": ["A"]}, "end": {"id": "0", "labels": ["A"]}}
    lines = [
        {"type": "node", "id": "0", "labels": ["A"], "properties": node},
        {"type": "relationship", "id": "0", "label": "R", "properties": relationship, **ends},
    ]
    nexus.write("all.json", "\n".join(map(json.dumps, lines)))


def test_points_are_kept(nexus):
    flat = {"crs": "wgs-84", "latitude": 13.1, "longitude": 33.46789, "height": None}
    deep = {"crs": "cartesian-3d", "x": 1.0, "y": 2e-7, "z": 3}
    other = {"crs": "wgs-84", "latitude": 1.0, "longitude": 2.0, "name": "a map"}
    write_export(nexus, {"flat": flat, "list": [deep], "other": other, **ORDINARY})
    assert nexus.run("import", "all.json").stderr == ""
    assert nexus.properties() == [
        {
            "flat": {"$point": {"srid": 4326, "x": 33.46789, "y": 13.1}},
            "list": [{"$point": {"srid": 9157, "x": 1.0, "y": 2e-7, "z": 3.0}}],
            "other": other,
            **ORDINARY,
        }
    ]


def test_strings_that_may_have_had_a_type_are_named(nexus):
    write_export(nexus, TEXTS | ORDINARY, {"days": ["2015-07-04"]})
    warning = nexus.run("import", "all.json").stderr
    named = {line.strip() for line in warning.splitlines() if line.startswith("  ")}
    assert named == {f'"{kind}": {kind}' for kind in TEXTS} | {'"days": date[]'}
    assert nexus.properties() == [TEXTS | ORDINARY]


def test_the_types_that_the_warning_names_can_be_given(nexus):
    write_export(nexus, TEXTS, {"days": ["2015-07-04"]})
    types = [f"--column-type={kind}:{kind}" for kind in TEXTS]
    assert nexus.run("import", "all.json", *types, "--column-type=days:date[]").stderr == ""
    nodes, relationships = nexus.graph()
    assert {key: list(value) for key, value in nodes[0][1].items()} == {
        kind: [f"${kind}"] for kind in TEXTS
    }
    assert relationships[0][3] == {"days": [{"$date": "2015-07-04"}]}
