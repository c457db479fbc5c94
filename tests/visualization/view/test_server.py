"""A visitor cannot damage the server. Tests that need a server start their own, on loopback."""

import json
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import solara.server.settings
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from spatial_pgg.visualization.view.hosts import HostPolicy

SCRIPT = "/_solara/cdn/requirejs@2.3.6/require.js"


def ask(served, path, method="GET", **headers):
    """Return the response's status and text. The path is sent exactly as it is written."""
    connection = HTTPConnection(urlsplit(served.url).netloc)
    connection.request(method, path, headers={x.replace("_", "-"): headers[x] for x in headers})
    response = connection.getresponse()
    return response.status, response.read().decode(errors="replace")


def websocket(served, host=None):
    address = urlsplit(served.url)
    url = f"ws://{host or address.netloc}/jupyter/api/kernels/test/channels?session_id=a"
    connection = HTTPConnection(address.netloc)
    connection.connect()  # This reaches the test's server, whatever host the request names.
    return connect(url, sock=connection.sock, additional_headers={"Cookie": "solara-session-id=a"})


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.slow
def test_no_request_changes_a_file_or_causes_a_request(serve, monkeypatch):
    """The server gets dummy scripts, so that a failure cannot harm the installed ones."""
    scripts = Path("scripts").absolute()
    for file in ("requirejs@2.3.6/require.js", "requirejs@2.3.6/folder.js/a.js", "vega@5/vega.js"):
        (scripts / file).parent.mkdir(parents=True, exist_ok=True)
        (scripts / file).write_text("// installed")
    Path("secret.js").write_text("// private")
    monkeypatch.setenv("SOLARA_ASSETS_PROXY_CACHE_DIR", str(scripts))
    monkeypatch.setenv("SOLARA_ASSETS_CDN", "http://127.0.0.1:1/")  # a fetch stays on loopback
    monkeypatch.setenv("VSCODE_PID", "1")
    served, before = serve(), contents(Path())
    assert ask(served, SCRIPT) == (200, "// installed")
    assert SCRIPT in ask(served, "/")[1]
    assert ask(served, "/readyz")[0] == 200
    in_scripts = ["", "requirejs@2.3.6", "requirejs@2.3.6/", "requirejs@2.3.6/folder.js"]
    in_scripts += ["requirejs@2.3.6/missing.js", "requirejs@9/require.js", "vega@5/vega.js"]
    in_scripts += ["requirejs@2.3.6/.", "requirejs@2.3.6/folder.js/..", "requirejs%402.3.6%2F"]
    in_scripts += ["requirejs@2.3.6/../../secret.js", "requirejs@2.3.6/%2e%2e/%2e%2e/secret.js"]
    in_scripts += [
        "requirejs@2.3.6%5Cfolder.js",
        "requirejs@2/%00.js",
        f"requirejs@2/{'a' * 999}.js",
    ]
    others = ["/resourcez", "/static/solara_bootstrap.py", "/static/assets/__init__.py", "/static"]
    others += ["/static/public/a.js", "/static/missing.js", "/jupyter/nbextensions/other/a.js"]
    others += ["/_solara/api/evict/a", "/_solara/api/close/a", "//_solara/cdn/requirejs@2.3.6/"]
    for path in [*(f"/_solara/cdn/{path}" for path in in_scripts), *others]:
        for method in ("GET", "HEAD", "POST", "PUT", "DELETE"):
            assert ask(served, path, method)[0] == 404, (method, path)
    assert contents(Path()) == before
    assert served.connections.read_text() == served.errors.read_text() == ""


def test_the_installed_scripts_include_the_one_that_the_tests_ask_for():
    scripts = solara.server.settings.assets.proxy_cache_dir
    assert (scripts / SCRIPT.removeprefix("/_solara/cdn/")).is_file()


@pytest.mark.slow
def test_a_websocket_cannot_create_a_widget_and_survives_nonsense(serve):
    def message(kind, **content):
        header = {"msg_type": kind, "msg_id": kind, "session": "a", "version": "5.3"}
        metadata = {"version": "2.1.0"}
        parts = {"header": header, "parent_header": {}, "metadata": metadata, "content": content}
        return json.dumps(parts | {"channel": "shell"})

    served = serve()
    with websocket(served) as opened:
        opened.send("no JSON")
        opened.send(b"\0")
        opened.send(message("comm_open", comm_id="a", target_name="jupyter.widget", data={}))
        opened.send(message("kernel_info_request"))
        assert json.loads(opened.recv())["parent_header"]["msg_type"] == "kernel_info_request"
    assert served.errors.read_text() == ""


@pytest.mark.slow
def test_another_sites_name_is_refused_with_the_way_to_allow_it(serve):
    served = serve("--allow-host", "Lab.example")
    status, text = ask(served, "/", Host="other.example:8765")
    assert (status, text.split()[-2:]) == (403, ["--allow-host", "other.example"])
    assert "rm" not in ask(served, "/", Host="a;rm")[1].split("--allow-host")[1]
    with pytest.raises(InvalidStatus), websocket(served, "other.example"):
        pass
    with websocket(served, "lab.example") as opened:
        assert opened.response.status_code == 101
    assert ask(served, "/", Host="lab.example:8765")[0] == 200
    assert ask(served, "/", Host="hub.example", X_Forwarded_For="127.0.0.1")[0] == 200


@pytest.mark.parametrize(
    ("address", "prefix", "names", "host", "is_admitted"),
    [
        ("127.0.0.1", "", [], "localhost:8765", True),
        ("127.0.0.1", "", [], "127.0.0.1", True),
        ("::1", "", [], "[::1]:8765", True),
        ("::1", "", [], "other.example", False),
        ("127.0.0.1", "", [], "localhost.other.example", False),
        ("127.0.0.1", "", [], "127.0.0.1.other.example", False),
        ("127.0.0.1", "/user/me", [], "hub.example", True),
        ("127.0.0.1", "/user/me", ["hub.example"], "other.example", False),
        ("0.0.0.0", "", [], "teachers-laptop.example", True),
    ],
)
def test_which_names_are_answered(address, prefix, names, host, is_admitted):
    assert HostPolicy.for_server(address, prefix, names).accepts({"host": host}) == is_admitted


def test_a_name_to_allow_must_be_a_name(pgg):
    refusal = pgg("view --port 0 --no-open --allow-host https://lab.example/", code=2)
    assert "allow-host must be a name such as" in refusal
