"""The software behind a build, and the files that the book is made from."""

import json
import platform
import re
import subprocess
from collections.abc import Iterable
from importlib import metadata
from typing import Any

from nvrepro.paper.plan.project import PROJECT
from nvrepro.paper.plan.sources import module_file

_PACKAGES = "nvrepro snakemake jupyter-book numpy scipy sympy numba qinfer matplotlib"

#: Pages of docs/ that are also the book's reference section.
REFERENCE_PAGES = ("commands", "formats", "api", "physics", "readout")


def software() -> dict[str, Any]:
    """Package versions, and the commit where it is known."""
    versions = {name: _version(name) for name in _PACKAGES.split()}
    return {"commit": _commit(), "versions": {"python": platform.python_version(), **versions}}


def book_sources(modules: Iterable[str]) -> list[str]:
    """The chapters, and the source of `modules` and of whatever the chapters list or link to."""
    pages = [path for path in (PROJECT / "book").rglob("[!.]*") if path.is_file()]
    pages += [PROJECT / f"docs/{name}.md" for name in REFERENCE_PAGES]
    text = "".join(path.read_text(encoding="utf-8") for path in pages if path.suffix == ".md")
    named = re.findall(r'"(nvrepro(?:\.\w+)+)"', text)
    candidates = {*modules, *named, *(name.rpartition(".")[0] for name in named)}
    return sorted(str(path) for path in [*pages, *map(module_file, candidates)] if path)


def _version(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def _commit() -> str | None:
    try:
        if (PROJECT / ".git").exists():
            command = ["git", "-C", str(PROJECT), "describe", "--always", "--dirty", "--abbrev=40"]
            command.append("--exclude=*")
            return subprocess.run(command, capture_output=True, text=True).stdout.strip() or None
        source = json.loads(metadata.distribution("nvrepro").read_text("direct_url.json") or "{}")
    except (OSError, metadata.PackageNotFoundError):
        return None
    return source.get("vcs_info", {}).get("commit_id")
