"""A first assessment for a newcomer, sent the way that any other is."""

from contextlib import closing
from importlib.resources import as_file, files

from depm_api.addresses import page_of, sign_in_link
from depm_cli.client import Client
from depm_cli.submission import print_version, submit
from depm_io.local import load_request
from depm_store import keys, sign_ins
from depm_store.database import Store
from depm_store.settings import load_settings


def run_demo(url: str, key: str) -> None:
    print("Assessing a simulated sardine survey. The first run compiles the fitting code.\n", flush=True)
    with as_file(files("depm_examples") / "sardine" / "request.json") as path, Client(url, key) as client:
        local = load_request(path)
        version = submit(client, local)
        print_version(client, local, version)
    with closing(Store(load_settings())) as store, store.transaction() as session:
        token = sign_ins.issue(session, keys.authenticate(session, key), "link")
    link = sign_in_link(page_of(version["links"]["self"]), token)
    print(f"\nOpen its page. This link signs you in, once, within the hour:\n\n  {url}{link}\n")
