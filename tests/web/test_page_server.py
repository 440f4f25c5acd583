"""Where the page's server listens, and what an open page shows when it ends."""

import signal
import socket
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from browsing import SLOW, open_case
from playwright.sync_api import expect

from scripts.benchmarks.served_page import settled

pytestmark = pytest.mark.xdist_group("web")


@pytest.mark.slow
@pytest.mark.skipif(not Path("/proc/net/tcp").exists(), reason="reads Linux's tables of sockets and processes")
def test_it_listens_on_the_loopback_only_and_ctrl_c_ends_it_with_all_workers(page, server):
    port = urlsplit(server.address).port
    sockets = [line.split() for table in Path("/proc/net").glob("tcp*") for line in table.read_text().splitlines()]
    listening = [row[1] for row in sockets if row[1].endswith(f":{port:04X}") and row[3] == "0A"]
    assert listening == [f"{int.from_bytes(socket.inet_aton('127.0.0.1'), 'little'):08X}:{port:04X}"]

    open_case(page, SLOW.encode())
    expect(page.get_by_role("progressbar")).to_be_visible()
    server.process.send_signal(signal.SIGINT)
    # The workers share the server's standard error, which closes only when the last of them has ended.
    assert server.process.communicate(timeout=30) == ("", "") and server.process.returncode == 0
    assert settled(page) == "error" and "Start it again" in page.inner_text("#trouble")
