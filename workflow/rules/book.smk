"""The scorecard, the record of the build, and the book."""

import json

from nvrepro.paper.plan import record
from nvrepro.paper.plan.sources import source_files

table("scorecard", needs=[name for name, p in plan.products.items() if p.kind == "claims"])


def describe(name, **arguments):
    inputs = {"counts": plan.products["counts"].stored()} if name == "provenance" else {}
    job = {"name": name, "module": "", "arguments": arguments, "inputs": inputs}
    # As a function, so that Snakemake does not read braces in it as wildcards.
    return lambda wildcards: json.dumps(job)


rule provenance:
    input:
        plan.products["counts"].files(),
        source_files("nvrepro.paper.jobs.provenance"),
    output:
        "results/provenance.json",
    params:
        job="nvrepro.paper.jobs.provenance",
        description=describe(
            "provenance", config=config, rules=plan.graph(), software=record.software()
        ),
    log:
        "results/logs/provenance.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    shell:
        COMMAND


rule book:
    input:
        plan.files(),
        rules.provenance.output,
        record.book_sources(p.module for p in plan.products.values()),
        source_files("nvrepro.paper.jobs.book"),
    output:
        "results/book/index.html",
    params:
        job="nvrepro.paper.jobs.book",
        description=describe("book"),
    log:
        "results/logs/book.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=15,
    shell:
        COMMAND


# Waits for the book, so that a failed claim can be read about there.
rule verdict:
    input:
        rules.table_scorecard.output,
        rules.book.output,
        source_files("nvrepro.paper.jobs.verdict"),
    output:
        "results/verdict.txt",
    params:
        job="nvrepro.paper.jobs.verdict",
        description=describe("verdict"),
    log:
        "results/logs/verdict.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    shell:
        COMMAND


rule table1:
    input:
        rules.table_qhl_fits.output,
        rules.provenance.output,
