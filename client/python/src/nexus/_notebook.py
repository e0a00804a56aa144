"""A result as HTML, with no script, so that any notebook shows it."""

import itertools
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import numpy as np
from nexus.graph import Node, Path, Relationship
from numpy.typing import NDArray

_MAX_ROWS = 20
_MAX_NODES = 300
_MAX_RELATIONSHIPS = 1000
_MAX_NAMED_RELATIONSHIPS = 60
_RADIUS = 9
_SPACING = 90
_CAPTION_KEYS = ("name", "title", "label", "firstName", "id", "key", "path", "text")
# Paul Tol's scheme "muted", whose colours the colour-blind can tell apart.
_COLOURS = ["#332288", "#CC6677", "#44AA99", "#DDCC77", "#88CCEE", "#117733", "#AA4499", "#999933"]


def _text(value: Any, limit: int) -> str:
    text = str(value)
    return escape(text if len(text) <= limit else text[: limit - 1] + "…")


def _labels(node: Node) -> str:
    return ":".join(sorted(node.labels)) or "no label"


def _caption(node: Node) -> Any:
    texts = (value for value in node.properties.values() if isinstance(value, str))
    preferred = (node[key] for key in _CAPTION_KEYS if key in node)
    return next(itertools.chain(preferred, texts), node.id)


def _layout(count: int, links: NDArray[np.int64]) -> NDArray[np.float64]:
    """Fruchterman and Reingold's, in units of a link's ideal length, with a pull to the centre."""
    turn = np.arange(count)
    places = np.sqrt(turn + 0.5)[:, None] * np.c_[np.cos(2.4 * turn), np.sin(2.4 * turn)]
    for heat in np.geomspace(np.sqrt(count) / 2, 0.01, 150):
        apart = places[:, None] - places[None]
        force = (apart / ((apart**2).sum(2, keepdims=True) + 1e-3)).sum(1) - places
        along = places[links[:, 1]] - places[links[:, 0]]
        pull = 2 * along * np.linalg.norm(along, axis=1, keepdims=True)
        np.add.at(force, links[:, 0], pull)
        np.add.at(force, links[:, 1], -pull)
        size = np.linalg.norm(force, axis=1, keepdims=True) + 1e-9
        places += force / size * np.minimum(size, heat)
    shifted: NDArray[np.float64] = places - places.min(0)
    return shifted


def _arrow(link: Relationship, start: Any, end: Any, parallel: int, is_named: bool) -> str:
    """`parallel` counts the earlier ones between the same nodes, each of which bends less."""
    if link.start == link.end:
        reach = 40 + 15 * parallel
        controls = [start + (-reach, -reach), start + (reach, -reach)]
        middle = start + (0, -0.75 * reach)
    else:
        along = (end - start) / (np.linalg.norm(end - start) + 1e-9)
        bend = np.array([-along[1], along[0]]) * (8 + 18 * parallel)
        controls = [(2 * start + end) / 3 + bend, (start + 2 * end) / 3 + bend]
        middle = (start + end) / 2 + 0.75 * bend
    last = controls[1] - end
    tip = end + last / (np.linalg.norm(last) + 1e-9) * (_RADIUS + 1)
    curve = " ".join(f"{x:.0f},{y:.0f}" for x, y in [*controls, tip])
    path = (
        f'<path d="M{start[0]:.0f},{start[1]:.0f} C{curve}" fill="none" stroke="#999" '
        f'marker-end="url(#nexus-arrow)"><title>{_text(link.type, 100)}</title></path>'
    )
    name = f'<text x="{middle[0]:.0f}" y="{middle[1]:.0f}" font-size="8" opacity="0.7">'
    return path + (f"{name}{_text(link.type, 20)}</text>" if is_named else "")


def graph_html(entities: Iterable[Node | Relationship]) -> str:
    """Empty if there is no node. A relationship is drawn only if both its nodes are."""
    unique = list(dict.fromkeys(entities))
    all_nodes = [each for each in unique if isinstance(each, Node)]
    nodes = all_nodes[:_MAX_NODES]
    if not nodes:
        return ""
    place_of = {node.id: place for place, node in enumerate(nodes)}
    all_links = [each for each in unique if isinstance(each, Relationship)]
    links = [each for each in all_links if each.start in place_of and each.end in place_of]
    links = links[:_MAX_RELATIONSHIPS]
    ends = np.array([(place_of[x.start], place_of[x.end]) for x in links], np.int64).reshape(-1, 2)
    places = _layout(len(nodes), np.unique(ends, axis=0)) * _SPACING + 70
    colours = dict(zip(dict.fromkeys(map(_labels, nodes)), itertools.cycle(_COLOURS), strict=False))

    shapes = []
    seen: dict[tuple[int, int], int] = {}
    for link, (start, end) in zip(links, ends, strict=True):
        parallel = seen[start, end] = seen.get((start, end), -1) + 1
        is_named = len(links) <= _MAX_NAMED_RELATIONSHIPS
        shapes.append(_arrow(link, places[start], places[end], parallel, is_named))
    for node, (x, y) in zip(nodes, places, strict=True):
        shapes.append(
            f'<circle cx="{x:.0f}" cy="{y:.0f}" r="{_RADIUS}" fill="{colours[_labels(node)]}">'
            f"<title>{_text(_labels(node), 100)} {_text(node.properties, 500)}</title></circle>"
            f'<text x="{x:.0f}" y="{y + _RADIUS + 13:.0f}">{_text(_caption(node), 24)}</text>'
        )
    width, height = places.max(0) + 70
    legend = " ".join(
        f'<span style="color:{colour}">●</span> {_text(name, 40)}'
        for name, colour in colours.items()
    )
    counts = (
        f"{len(nodes)} of {len(all_nodes)} nodes, {len(links)} of {len(all_links)} relationships"
    )
    return (
        f'<svg viewBox="0 0 {width:.0f} {height:.0f}" width="{width:.0f}" fill="currentColor" '
        'style="max-width:100%;max-height:700px" font-family="sans-serif" font-size="12" '
        'text-anchor="middle"><marker id="nexus-arrow" viewBox="0 0 8 8" refX="8" refY="4" '
        'markerWidth="8" markerHeight="8" orient="auto"><path d="M0,0 8,4 0,8z" fill="#999"/>'
        f"</marker>{''.join(shapes)}</svg><p>{legend} ({counts})</p>"
    )


def _as_pattern(value: Any) -> Any:
    """A node, a relationship or a path, about as Cypher writes it."""
    match value:
        case Node():
            return f"({''.join(f':{label}' for label in sorted(value.labels))} {value.properties})"
        case Relationship():
            return f"[:{value.type} {value.properties}]"
        case Path(nodes, relationships):
            steps = [
                f"-[:{link.type}]->" if link.end == node.id else f"<-[:{link.type}]-"
                for link, node in zip(relationships, nodes[1:], strict=True)
            ]
            pairs = zip(["", *steps], nodes, strict=True)
            return "".join(f"{step}({_caption(node)})" for step, node in pairs)
    return value


def table_html(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    head = "".join(f"<th>{_text(name, 100)}</th>" for name in columns)
    body = "".join(
        f"<tr>{''.join(f'<td>{_text(_as_pattern(value), 100)}</td>' for value in row)}</tr>"
        for row in rows[:_MAX_ROWS]
    )
    count = f"<p>{min(len(rows), _MAX_ROWS)} of {len(rows)} rows</p>"
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{count}"
