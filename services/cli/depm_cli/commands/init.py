"""`depm init`: the files that a new assessment starts from."""

import shlex
from pathlib import Path
from typing import Annotated

import typer


def command(
    method: Annotated[str, typer.Argument(help="The method, such as depm.")],
    folder: Annotated[Path, typer.Argument(help="Where to write. No file is overwritten.")] = Path(),
    example: Annotated[bool, typer.Option("--example", help="Write the simulated example, ready to run.")] = False,
) -> None:
    """Write a starting request, a template for each table, and a guide to their columns and options."""
    from depm_engine.errors import DepmError, some
    from depm_engine.methods import find_method
    from depm_io.local import FILL_IN
    from depm_io.starter import REQUEST, example_files, template_files

    files = (example_files if example else template_files)(find_method(method))
    try:
        if taken := [name for name in files if (folder / name).exists()]:
            raise DepmError(f"{folder.resolve()} already holds {some(taken)}; name another folder")
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
            print(f"wrote {folder / name}")
    except OSError as error:
        raise DepmError(f"cannot write in {folder}: {error.strerror}; name another folder") from None
    request = shlex.quote(str(folder / REQUEST))
    if not example:
        print(f"\nReplace each {FILL_IN} in the request, and add your rows to the tables: GUIDE.md says how. Then:")
        print(f"  depm preview {request}")
    print(f"  depm run {request}")
