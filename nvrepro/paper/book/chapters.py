"""The book's source: chapters with every value filled in from results/.

Chapters are Jinja templates with `<< value >>` and `<% statement %>`. Braces belong to LaTeX, and
MyST's own substitutions are skipped silently inside math.
"""

import json
import re
import shutil
import traceback
from pathlib import Path
from typing import Any

import jinja2

from nvrepro.errors import InputError
from nvrepro.paper import store
from nvrepro.paper.book.build_record import rule_graph, usage
from nvrepro.paper.book.code import CodePages
from nvrepro.paper.book.figures import Figures
from nvrepro.paper.book.numbers import FILTERS
from nvrepro.paper.parameters import SYMBOLS
from nvrepro.paper.plan.project import PROJECT
from nvrepro.paper.plan.record import REFERENCE_PAGES


class _Environment(jinja2.Environment):
    def getattr(self, obj: Any, attribute: str) -> Any:
        """Keys come before methods, so that a result may be called `values` or `items`."""
        if isinstance(obj, dict) and attribute in obj:
            return obj[attribute]
        return super().getattr(obj, attribute)


def environment(folder: Path) -> jinja2.Environment:
    """Jinja for the chapters in `folder`, in which a missing value is an error."""
    jinja = _Environment(
        loader=jinja2.FileSystemLoader(folder),
        undefined=jinja2.StrictUndefined,
        variable_start_string="<<",
        variable_end_string=">>",
        block_start_string="<%",
        block_end_string="%>",
        comment_start_string="<#",
        comment_end_string="#>",
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    jinja.filters.update(FILTERS, plain=_plain)
    return jinja


def _plain(text: str) -> str:
    """Text in which Markdown sees no emphasis and no table cell."""
    return re.sub(r"[|*_<]", r"\\\g<0>", text)


def write_source(results: Path, source: Path) -> None:
    """Fill `source` with all that Jupyter Book needs."""
    chapters = PROJECT / "book"
    jinja = environment(chapters)
    jinja.globals.update(_context(results, source))
    for path in [*chapters.glob("[!_.]*.md"), *chapters.glob("*.yml")]:
        (source / path.name).write_text(render(jinja, path.name), encoding="utf-8")
    for name in REFERENCE_PAGES:
        shutil.copyfile(PROJECT / f"docs/{name}.md", source / f"{name}.md")
    (source / "_static").mkdir()
    for path in (chapters / "_static").iterdir():
        shutil.copyfile(path, source / "_static" / path.name)


def render(jinja: jinja2.Environment, name: str) -> str:
    """One chapter's text, or an error that names its line."""
    try:
        return jinja.get_template(name).render()
    except InputError:
        raise
    except (jinja2.TemplateError, ValueError, LookupError, TypeError) as error:
        frames = traceback.extract_tb(error.__traceback__)
        places = [f"{f.filename}, line {f.lineno}" for f in frames if f.filename.endswith(".md")]
        raise InputError(f"{(places or [name])[-1]}: {error}") from None


def _context(results: Path, source: Path) -> dict[str, Any]:
    try:
        provenance = json.loads((results / "provenance.json").read_text(encoding="utf-8"))
    except ValueError:
        raise InputError(
            f"{results}/provenance.json is damaged. Delete it and run again."
        ) from None

    def load(path: str, members: list[str]) -> dict[str, Any]:
        return store.load_product(str(results.parent / path), members)

    def products(*kinds: str) -> dict[str, Any]:
        rules = provenance["rules"].values()
        return {rule["name"]: load(*rule["stored"]) for rule in rules if rule["kind"] in kinds}

    topics = products("claims")
    claims = [
        {"id": name, "topic": topic, **claim}
        for topic, judged in topics.items()
        for name, claim in judged.items()
    ]
    evidence: dict[str, list[dict[str, Any]]] = {}
    for claim in claims:
        if "correction" in claim:
            evidence.setdefault(claim["correction"]["erratum"], []).append(claim)

    def erratum(name: str) -> str:
        """A link to an erratum; plain text where this build has not confirmed it."""
        return (
            f"[erratum {name}](#erratum-{name.lower()})" if name in evidence else f"erratum {name}"
        )

    code = CodePages(source / "_extra" / "code")
    figures = Figures(provenance, results, source, code)
    return {
        "r": products("stage", "derivation"),
        "config": provenance["config"],
        "provenance": provenance,
        "measured": provenance["data"] == "measured",
        "full": provenance["data"] == "measured" and not provenance["config"]["quick"],
        "usage": usage(provenance["rules"], results.parent),
        "rule_graph": rule_graph(provenance["rules"]),
        # A bare bar would end a table's cell.
        "symbols": [
            symbol.replace("|", r"\vert ").replace(" $", "$") for symbol in SYMBOLS.values()
        ],
        "claims": claims,
        "evidence": dict(sorted(evidence.items(), key=lambda item: (item[0][0], int(item[0][1:])))),
        "erratum": erratum,
        "figure": figures.block,
        "download": figures.download,
        "code": code.link,
        "listing": code.listing,
    }
