"""Every request here goes to the server that the test itself started on loopback."""

import http.client
import socket
from contextlib import closing
from urllib.parse import urlsplit

import pytest

from posthoc import limits
from posthoc.cli import run

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def answer(server, path, headers, method="GET"):
    address = urlsplit(server.url)
    with closing(http.client.HTTPConnection("127.0.0.1", address.port, timeout=30)) as connection:
        connection.request(method, path.replace("/TOKEN/", address.path), headers=headers)
        with connection.getresponse() as response:
            return response


@pytest.mark.parametrize(
    ("end", "headers", "status"),
    [("", {}, 200), ("page.js", {}, 200), ("websocket/", UPGRADE, 101)],
)
def test_only_the_token_with_our_own_host_and_origin_is_admitted(server, end, headers, status):
    own = urlsplit(server.url)
    assert answer(server, f"/TOKEN/{end}", headers).status == status
    origin = {"Origin": f"http://{own.netloc}"}
    assert answer(server, f"/TOKEN/{end}", headers | origin).status == status
    for start in ("/", f"/{'0' * 32}/", f"{own.path[:-2]}/", f"{own.path[:-1]}x/", "/%C3%A9/"):
        assert answer(server, start + end, headers).status == 403
    foreign = [
        {"Host": f"elsewhere.test:{own.port}"},
        {"Host": f"elsewhere.test:{own.port}", "Origin": f"http://elsewhere.test:{own.port}"},
        {"Origin": "http://elsewhere.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ]
    assert {answer(server, f"/TOKEN/{end}", headers | own).status for own in foreign} == {403}


def test_the_page_may_load_nothing_from_elsewhere(server):
    assert "default-src 'self'" in answer(server, "/TOKEN/", {}).headers["Content-Security-Policy"]


def test_an_upload_past_the_limit_is_refused_before_it_is_read(server):
    length = {"Content-Length": str(limits.FILE_BYTES + 1)}
    assert answer(server, "/TOKEN/session/a/upload/b", length, "POST").status == 413


@pytest.mark.filterwarnings("ignore:The opentelemetry:DeprecationWarning")
def test_a_missing_file_and_a_taken_port(tmp_path, capsys):
    assert run(["app", str(tmp_path / "absent.csv"), "--no-browser"]) == 2
    assert "Cannot open" in capsys.readouterr().err
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert run(["app", "--no-browser", "--port", str(taken.getsockname()[1])]) == 2
    assert "is not free" in capsys.readouterr().err
