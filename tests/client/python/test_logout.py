from pathlib import Path

import nexus
import pytest

from tests.harness import ADMIN_PASSWORD, Server


def test_a_logout_ends_the_session_and_the_next_call_logs_in(password_file: Path) -> None:
    with (
        Server(f"--admin-password-file={password_file}") as server,
        nexus.Client(server.address, user="admin", password=ADMIN_PASSWORD) as db,
    ):
        db.logout()
        with pytest.raises(nexus.AuthenticationError), db.transaction() as transaction:
            transaction.query("CREATE ()")
            db.logout()
        assert db.status().nodes == 0
        assert (server.log.count("Audit: Login"), server.log.count("Audit: Logout")) == (2, 1)
