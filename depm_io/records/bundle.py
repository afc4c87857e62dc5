"""A version as one zip, which `depm run` reruns with no server."""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any

from depm_engine.errors import InvalidInputError, printable

REQUEST, VERSION = "request.json", "version.json"
MAX_MEMBER_BYTES = 2**30

_README = """\
Version {version} of {stock}/{year}/{name}, made by depm {engine_version}.

request.json  the request, with every default resolved and the rows of every table as they were read
version.json  the stored result, with its provenance and the versions of the libraries

To rerun it, and compare with the stored result: depm run THIS-FILE.zip
"""


def write_bundle(version: Mapping[str, Any], tables: Mapping[str, Any]) -> bytes:
    """`tables` holds, by place, what takes the place of each source in the request. One input gives one zip."""
    data = {
        slot: [tables[f"{slot}/{index}"] for index in range(len(source))] if isinstance(source, list) else tables[slot]
        for slot, source in version["request"]["data"].items()
    }
    members = {
        "README.txt": _README.format_map(version),
        REQUEST: json.dumps(version["request"] | {"data": data}),
        VERSION: json.dumps(version, indent=2),
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in members.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, text, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def is_bundle(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def read_member(content: bytes, name: str) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if archive.getinfo(name).file_size <= MAX_MEMBER_BYTES:
                return archive.read(name)
            cause = f"its {name} is over {MAX_MEMBER_BYTES >> 30} GiB"
    except KeyError:
        cause = f"it has no {name}"
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        cause = printable(str(error))
    raise InvalidInputError.at("", f"the file is no sound bundle: {cause}; download it again, or name a JSON request")
