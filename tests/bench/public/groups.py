"""Every group, by the name that `--groups` takes."""

from tests.bench.public import cores, generated, interactive, lsqb, ordinary, reporting

GROUPS = {
    "lsqb": lsqb.GROUP,
    "interactive": interactive.GROUP,
    "reporting": reporting.GROUP,
    "ordinary": ordinary.GROUP,
    "cores": cores.GROUP,
    "generated": generated.GROUP,
}
