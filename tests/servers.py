"""Mocks on loopback for the Hugging Face Hub and for the host of the UD treebanks.

The Hub's routes and fields are those that `huggingface_hub` 2.8 sends and reads, with LFS uploads.
"""

import base64
import hashlib
import json
import re
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import yaml

TOKEN = "test-token"
LARGE, PART = 1 << 20, 16 << 20


@dataclass
class Reply:
    body: object = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    cut: bool = False  # hang up halfway through


class Refusal(Exception):
    def __init__(self, status, code=""):
        self.reply = Reply({"error": code}, status, {"X-Error-Code": code})


@contextmanager
def serving(answer):
    """Gives the address of a server that replies with `answer(request, path, body)`."""

    class Handler(BaseHTTPRequestHandler):
        def respond(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            try:
                reply = answer(self, unquote(urlsplit(self.path).path), body)
            except Refusal as refusal:
                reply = refusal.reply
            data = reply.body if isinstance(reply.body, bytes) else json.dumps(reply.body).encode()
            self.send_response(reply.status)
            for name, value in {"Content-Length": len(data), **reply.headers}.items():
                self.send_header(name, str(value))
            self.end_headers()
            if self.command != "HEAD":
                self.wfile.write(data[: len(data) // 2] if reply.cut else data)

        do_GET = do_HEAD = do_POST = do_PUT = respond

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def sha256(data):
    return hashlib.sha256(data).hexdigest()


@dataclass
class Repository:
    private: bool
    gated: bool = False
    commits: dict = field(default_factory=lambda: {"0" * 40: {}})
    branches: dict = field(default_factory=lambda: {"main": "0" * 40})

    def at(self, revision):
        commit = self.branches.get(revision or "main", revision)
        if commit not in self.commits:
            raise Refusal(404, "RevisionNotFound")
        return commit, self.commits[commit]


class Hub:
    def __init__(self):
        self.url, self.repositories, self.large, self.parts = "", {}, {}, {}
        self.requests = []
        self.broken = None  # a pattern of the requests whose transfer breaks off
        self.breaks_left = 0
        self.busy = {}  # the status that a request gets, by its number

    def __call__(self, request, path, body):
        line = f"{request.command} {path}"
        self.requests.append(line)
        if status := self.busy.get(len(self.requests)):
            raise Refusal(status)
        signed = request.headers.get("Authorization") == f"Bearer {TOKEN}"
        public = path.startswith(("/store/", "/api/validate-yaml"))
        if request.command == "POST" and not signed and not public:
            raise Refusal(401)
        name = r"([\w.-]+/[\w.-]+?)"
        routes = {
            "POST /api/repos/create": self.create,
            "POST /api/validate-yaml": self.validate,
            rf"GET /api/models/{name}(?:/revision/(.+))?": self.info,
            rf"GET /api/models/{name}/tree/([^/]+)": self.tree,
            rf"POST /api/models/{name}/branch/(.+)": self.branch,
            rf"POST /api/models/{name}/preupload/.+": self.preupload,
            rf"POST /api/models/{name}/commit/(.+)": self.commit,
            rf"POST /{name}\.git/info/lfs/objects/batch": self.batch,
            r"PUT /store/(\w+)(?:/(\d+))?": self.store,
            r"POST /store/(\w+)": self.assemble,
            rf"(?:GET|HEAD) /{name}/resolve/([^/]+)/(.+)": self.resolve,
        }
        breaks = bool(self.broken and self.breaks_left and re.search(self.broken, line))
        self.breaks_left -= breaks
        for pattern, route in routes.items():
            if match := re.fullmatch(pattern, line):
                hidden = self.repositories.get(match[1]) if match.groups() else None
                if hidden and hidden.private and not signed:
                    raise Refusal(401, "RepoNotFound")
                reply = route(body[: len(body) // 2] if breaks else body, *match.groups())
                if start := re.match(r"bytes=(\d+)-", request.headers.get("Range", "")):
                    size = len(reply.body)
                    reply.headers["Content-Range"] = f"bytes {start[1]}-{size - 1}/{size}"
                    reply.body, reply.status = reply.body[int(start[1]) :], 206
                reply.cut = breaks
                return reply
        raise Refusal(404)

    def repository(self, name):
        if name not in self.repositories:
            raise Refusal(404, "RepoNotFound")
        return self.repositories[name]

    def create(self, body):
        wanted = json.loads(body)
        name = f"{wanted['organization'] or 'me'}/{wanted['name']}"
        known = name in self.repositories
        self.repositories.setdefault(name, Repository(wanted.get("visibility") == "private"))
        return Reply({"url": f"{self.url}/{name}"}, 409 if known else 200)

    def validate(self, body):
        fields = yaml.safe_load(json.loads(body)["content"].split("---\n")[1])
        languages = fields.get("language", [])
        for code in [languages] if isinstance(languages, str) else languages:
            if not re.fullmatch("[a-z]{2,3}|code|multilingual", code):
                return Reply(f'"language" with value "{code}" is not valid'.encode(), 400)
        return Reply({})

    def info(self, _, name, revision):
        repository = self.repository(name)
        return Reply({"id": name, "sha": repository.at(revision)[0], "private": repository.private})

    def tree(self, _, name, revision):
        files = self.repository(name).at(revision)[1].items()
        return Reply(
            [{"type": "file", "path": p, "size": len(d), "oid": sha256(d)[:40]} for p, d in files]
        )

    def branch(self, _, name, branch):
        branches = self.repository(name).branches
        status = 409 if branch in branches else 200
        branches.setdefault(branch, branches["main"])
        return Reply({}, status)

    def preupload(self, body, _):
        modes = {
            f["path"]: "lfs" if f["size"] > LARGE else "regular" for f in json.loads(body)["files"]
        }
        files = [{"path": p, "uploadMode": m, "shouldIgnore": False} for p, m in modes.items()]
        return Reply({"files": files})

    def batch(self, body, _):
        objects = json.loads(body)["objects"]
        for item in (item for item in objects if item["oid"] not in self.large):
            upload = {"href": f"{self.url}/store/{item['oid']}"}
            if item["size"] > PART:
                numbers = range(1, -(-item["size"] // PART) + 1)
                upload["header"] = {str(n): f"{upload['href']}/{n}" for n in numbers}
                upload["header"]["chunk_size"] = str(PART)
            item["actions"] = {"upload": upload}
        return Reply({"objects": objects})

    def store(self, body, oid, part):
        if part:
            self.parts[oid, int(part)] = body
        elif sha256(body) == oid:
            self.large[oid] = body
        else:
            raise Refusal(400)
        return Reply(headers={"ETag": sha256(body)})

    def assemble(self, body, oid):
        parts = (self.parts[oid, part["partNumber"]] for part in json.loads(body)["parts"])
        return self.store(b"".join(parts), oid, None)

    def commit(self, body, name, branch):
        repository = self.repository(name)
        files = dict(repository.at(branch)[1])
        for kind, value in (
            (line["key"], line["value"]) for line in map(json.loads, body.splitlines())
        ):
            if kind == "file":
                files[value["path"]] = base64.b64decode(value["content"])
            elif kind == "lfsFile":
                files[value["path"]] = self.large[value["oid"]]
            elif kind == "deletedFile":
                del files[value["path"]]
        commit = repository.branches[branch] = sha256(body + bytes(len(repository.commits)))[:40]
        repository.commits[commit] = files
        return Reply({"commitUrl": f"{self.url}/{name}/commit/{commit}", "commitOid": commit})

    def resolve(self, _, name, revision, path):
        commit, files = self.repository(name).at(revision)
        if self.repository(name).gated:
            raise Refusal(403, "GatedRepo")
        if path not in files:
            raise Refusal(404, "EntryNotFound")
        return Reply(
            files[path], headers={"ETag": f'"{sha256(files[path])}"', "X-Repo-Commit": commit}
        )
