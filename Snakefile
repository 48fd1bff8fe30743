"""Every figure, table and derivation of the paper, from the raw counts to the book."""

from pathlib import Path


configfile: Path(workflow.basedir) / "workflow" / "config.yaml"


include: "workflow/rules/common.smk"


for topic in sorted((Path(workflow.basedir) / "workflow/rules").glob("*.smk")):
    if topic.stem not in ("common", "book"):
        include: str(topic)


include: "workflow/rules/book.smk"


rule all:
    default_target: True
    input:
        # Named here, or Snakemake would leave a deleted file missing while the book is current.
        plan.files(),
        rules.provenance.output,
        rules.book.output,
        rules.verdict.output,
