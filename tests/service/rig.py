"""The API on a real socket, PostgreSQL and Redis, inside the test's process. Jobs run when the test says so."""

import csv
import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager

import httpx
from sqlalchemy import select, text

from depm_api.main import Server, create_app
from depm_io.local import load_request
from depm_store.migrate import migrate
from depm_store.models import Job
from depm_store.settings import Settings
from depm_worker.execution import run_job
from tests.support import EXAMPLES, ROOT

ADMIN_KEY = "depm_the-admin-key-of-the-tests"
NUMBERS = EXAMPLES / "sardine-annual" / "numbers.csv"


def numbers():
    with NUMBERS.open() as file:
        return list(csv.DictReader(file))


def quick_request(seed=1, **changes):
    """A request, with its rows in it, that takes milliseconds to assess."""
    life_history = {"preset": "sardine-south-africa", "female_share": {"value": 0.5, "se": 0.02}}
    return {
        "stock": "sardine",
        "year": 2013,
        "method": "annual_egg_production",
        "data": {"numbers_at_length": {"rows": numbers()}},
        "options": {"life_history": life_history, "bootstrap": {"replicates": 100, "seed": seed}},
    } | changes


def until(condition, seconds=120):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


class Client(httpx.Client):
    def __init__(self, url, key):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        super().__init__(base_url=url, headers=headers, timeout=120, trust_env=False, verify=False)
        self.key = key

    def call(self, method, path, status=None, **arguments):
        """The JSON of an answer that must have this status, or by default must succeed."""
        response = self.request(method, path, **arguments)
        assert response.status_code == status if status else response.is_success, response.text
        return response.json()

    def read(self, path, status=None, **params):
        return self.call("GET", path, status, params=params or None)

    def items(self, path, **params):
        """Every page of a list."""
        page = self.call("GET", path, params=params or None)
        return page["items"] + (self.items(page["next"]) if page["next"] else [])

    def upload(self, dataset, content, table="numbers_at_length", status=None, filename="table.csv", **fields):
        form = {name: value if isinstance(value, str) else json.dumps(value) for name, value in fields.items()}
        files = {"file": (filename, content)}
        return self.call("POST", f"/v1/datasets/{dataset}/revisions", status, data=form | {"table": table}, files=files)

    def submit(self, request=None, status=202, **arguments):
        return self.call("POST", "/v1/assessments", status, json=request or quick_request(), **arguments)

    def example(self, name):
        """The request of a bundled example, with its files uploaded."""
        local = load_request(EXAMPLES / name / "request.json")
        request = local.request.model_dump(mode="json", exclude_unset=True)
        for file in local.files():
            dataset = f"{name}.{file.place.replace('/', '-')}"
            layout = file.layout.model_dump(mode="json", by_alias=True, exclude_unset=True)
            self.upload(dataset, file.content(), file.kind.TABLE, filename=file.path.name, layout=layout)
            key, _, index = file.place.partition("/")
            holder, key = (request["data"][key], int(index)) if index else (request["data"], key)
            holder[key] = {"dataset": dataset}
        return request


class Api(Client):
    """The admin's client, and the service behind it: `store`, `settings` (which a test may change), `url`."""

    def __init__(self, database_url, redis_url, migrated=True, **settings):
        self.settings = Settings(database_url=database_url, redis_url=redis_url, admin_key=ADMIN_KEY, **settings)
        if migrated:
            migrate(self.settings)
        self.app = create_app(self.settings)
        self.store = self.app.state.store
        self._socket = socket.socket(proto=socket.IPPROTO_TCP)  # which makes asyncio set TCP_NODELAY
        self._socket.bind(("127.0.0.1", 0))
        self._socket.listen(200)
        self.url = f"http://127.0.0.1:{self._socket.getsockname()[1]}"
        self.server = Server(self.app, "127.0.0.1", 0)
        self._thread = threading.Thread(target=self.server.run, args=[[self._socket]], daemon=True)
        self._clients = ExitStack()
        super().__init__(self.url, ADMIN_KEY)

    def __enter__(self):
        self._thread.start()
        return super().__enter__()

    def __exit__(self, *error):
        self._clients.close()
        super().__exit__(*error)
        self.server.should_exit = True
        self._thread.join()

    def client(self, key):
        return self._clients.enter_context(Client(self.url, key))

    def holder(self, role, stocks=None, name=None):
        """A client with a new key."""
        made = self.call("POST", "/v1/keys", json={"name": name or role, "role": role, "stocks": stocks})
        return self.client(made["key"])

    def work(self):
        """Run every queued job here and now, as a worker would."""
        with self.store.transaction() as session:
            queued = session.scalars(select(Job.id).where(Job.status == "queued").order_by(Job.position)).all()
        for job_id in queued:
            run_job(self.store, str(job_id))

    def assess(self, request=None, by=None):
        """The version that a request makes."""
        job = (by or self).submit(request)
        self.work()
        job = self.read(job["links"]["self"])
        assert job["status"] == "succeeded", job
        return self.read(job["links"]["version"])

    def sql(self, query, **values):
        with self.store.transaction() as session:
            result = session.execute(text(query), values)
            return result.all() if result.returns_rows else None

    def review(self, version, status):
        """Write a review straight into the table."""
        self.sql(
            "INSERT INTO reviews (version_id, status, reason, key_id) "
            "SELECT id, :status, 'a test', key_id FROM versions WHERE job_id = :job",
            status=status,
            job=version["job"],
        )

    @contextmanager
    def process(self, call, log, **settings):
        """A real process on the same servers: `call` is `run_worker(1)` or `run_scheduler()`."""
        values = self.settings.model_dump(exclude_unset=True, exclude={"admin_key"}) | {"warm_up": False} | settings
        environment = os.environ | {f"DEPM_{name.upper()}": str(value) for name, value in values.items()}
        patch = "from tests.service.endless import Method, assess; Method.assess = assess"
        command = [sys.executable, "-c", f"{patch}; from depm_worker.main import *; {call}"]
        with log.open("ab") as output, subprocess.Popen(command, env=environment, cwd=ROOT, stderr=output) as process:
            try:
                yield process
            finally:
                process.terminate()
