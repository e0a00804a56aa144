import pytest

from tools.check_includes import find_faults


@pytest.mark.parametrize(
    ("source", "include", "fault"),
    [
        ("storage/page/page.h", '"cypher/query.h"', "storage may include only"),
        ("storage/page/page.h", '"../../cypher/query.h"', "storage may include only"),
        ("client/cli/main.cc", "<storage/database.h>", "client/cli may include only"),
        ("server/service/server.h", '"nexus/v1/query.pb.h"', "server/service may include only"),
        ("server/http/pages.cc", "<grpcpp/grpcpp.h>", "server/http may include only"),
        ("server/http/pages.cc", '"server/bolt/link.h"', "server/http may include only"),
        ("storage/verify/verify.h", '"storage/index/hnsw/file.h"', "no kind of index"),
        ("plugins/new.cc", '"base/error.h"', "not in the table"),
    ],
)
def test_a_wrong_include_is_named(source, include, fault):
    [found] = find_faults({source: f"#include {include}\n"})
    assert found.startswith(f"{source} includes") and fault in found


def test_a_cycle_of_folders_is_named():
    sources = {
        "storage/graph/a.h": '#include "storage/index/index_method.h"\n#include <vector>\n',
        "storage/index/b.h": '#include "base/error.h"\n',
    }
    assert find_faults(sources) == []
    sources["storage/index/c.cc"] = '#include "storage/graph/a.h"\n'
    [found] = find_faults(sources)
    assert "storage/index -> storage/graph" in found
