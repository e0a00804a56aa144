# /// script
# dependencies = [
#   "neomodel==7.0.0",
# ]
# ///
"""neomodel: schema, merges, traversal, and its own exceptions."""

import datetime

import neomodel as nm
from job import FACTS, NAMES, PASSWORD, URI, USER, report
from neomodel.scripts.neomodel_inspect_database import inspect_database


class Link(nm.StructuredRel):
    kind = nm.StringProperty(index=True)


class Thing(nm.StructuredNode):
    name = nm.StringProperty(unique_index=True, required=True)
    size = nm.IntegerProperty(index=True)
    seen = nm.DateProperty()
    links = nm.RelationshipTo("Thing", "LINK", model=Link)


address = URI.replace("://", f"://{USER}:{PASSWORD}@")
nm.db.set_connection(url=address)
nm.db.install_all_labels()
Thing.create_or_update(*({"name": name} for name in NAMES))
for thing in Thing.get_or_create(*({"name": name} for name in NAMES)):
    thing.size, thing.seen = len(thing.name), datetime.date(2024, 1, 31)
    thing.save()
with nm.db.transaction:
    for start, kind, end in FACTS:
        Thing.nodes.get(name=start).links.connect(Thing.nodes.get(name=end), {"kind": kind})
try:
    Thing(name="Ada").save()
except nm.UniqueProperty:
    report("duplicate", "refused")
found = Thing.nodes.filter(nm.Q(name__icontains="A") | nm.Q(size__gt=5)).order_by("-name")
report("filter", tuple(thing.name for thing in found))
report("match", [each.name for each in Thing.nodes.get(name="Ada").links.match(kind="KNOWS")])
report("through", [row[0].name for row in Thing.nodes.filter(links__name="Engine").all()])
report("inspection", inspect_database(address).splitlines())
Thing.nodes.get(name="Mary").delete()
nm.db.close_connection()
nm.db.set_connection(url=address)
nm.db.install_all_labels()
report("again", [thing.name for thing in Thing.nodes])
nm.db.clear_neo4j_database(clear_constraints=True, clear_indexes=True)
report("cleared", (len(Thing.nodes), len(nm.db.list_constraints())))
