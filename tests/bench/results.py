from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Result:
    """A ratio above 1 means that Nexus is ahead; the target is the least ratio that we want."""

    name: str
    peer: str
    ours: float
    theirs: float
    unit: str
    ratio: float
    target: float

    def on(self, graph_name: str) -> "Result":
        return replace(self, name=f"{self.name} ({graph_name})")


def cost(name: str, peer: str, ours: float, theirs: float, unit: str, target: float) -> Result:
    """For a figure of which less is better."""
    return Result(name, peer, ours, theirs, unit, theirs / ours, target)


def format_number(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def format_table(results: list[Result]) -> str:
    rows = [["work", "against", "ours", "theirs", "unit", "ratio", "target", ""]]
    rows += [
        [each.name, each.peer, format_number(each.ours), format_number(each.theirs), each.unit]
        + [f"{each.ratio:.2f}", f"{each.target:.2f}", "missed" if each.ratio < each.target else ""]
        for each in results
    ]
    return align(rows)


def align(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
