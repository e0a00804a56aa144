from tests.cypher.answers import NexusEngine
from tests.harness import Server


def test_the_deepest_nesting_that_can_be_allowed_fits_the_stack():
    shapes = [
        ("RETURN ", "[", "1", "]"),
        ("RETURN ", "abs(", "1", ")"),
        ("RETURN ", "[x IN [1] | ", "1", "]"),
        ("RETURN ", "EXISTS { RETURN ", "1", " }"),
        ("", "CALL () { ", "CREATE ()", " }"),
        ("", "FOREACH (i IN [1] | ", "CREATE ()", ")"),
    ]
    with Server("--max-nesting-depth=1024") as server:
        engine = NexusEngine(server.address)
        for start, opener, middle, closer in shapes:
            errors = []
            for depth in (250, 340, 510, 1020, 1030):
                text = f"PROFILE {start}{opener * depth}{middle}{closer * depth}"
                text += " IS NULL" * bool(start)
                errors += [engine.run(text).error for _ in ("planned", "cached")]
            assert errors[0] is None
            assert [error for error in errors if error and "max_nesting_depth" not in error] == []
            assert errors[-1]
