"""`nvrepro fit`: a model's posterior, with its checks."""

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nvrepro.cli import options

if TYPE_CHECKING:
    from nvrepro.io.counts import Counts

_MODELS = {
    "rabi": "a damped cosine: frequency",
    "ramsey": "a hyperfine triplet: detuning and hyperfine",
    "decay": "a stretched exponential: decay_time and exponent",
    "spin1": "the paper's spin-1 model: omega_e, delta, rabi, hyperfine and dephasing",
}


def add_parser(commands: Any) -> None:
    about = "fit a model to a sweep, with no starting guess"
    fit = commands.add_parser("fit", help=about, description=about)
    models = fit.add_subparsers(title="models", dest="model", metavar="MODEL", required=True)
    for name, text in _MODELS.items():
        parser = models.add_parser(
            name, help=text, description=f"Fit {text}. Units are MHz and µs.", allow_abbrev=False
        )
        parser.set_defaults(run=run)
        if name == "spin1":
            for flag in ("--rabi", "--ramsey"):
                sweep = f"the {flag[2:].title()} sweep"
                parser.add_argument(flag, type=Path, required=True, metavar="FILE", help=sweep)
            parser.add_argument(
                "--pulse-ns",
                type=float,
                required=True,
                metavar="T",
                help="length of a Ramsey pulse",
            )
            options.add_count_options(parser, ("--rabi-times", "--ramsey-times"))
        else:
            parser.add_argument(
                "file", type=Path, metavar="FILE", help="a file or folder of counts"
            )
            options.add_count_options(parser)
        _add_fit_options(parser)


def _add_fit_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    many: dict[str, Any] = {"action": "append", "default": []}
    add(
        "--prior",
        type=options.named_span,
        metavar="NAME=LOW:HIGH",
        help="a uniform prior; repeatable",
        **many,
    )
    add(
        "--fix",
        type=options.named_number,
        metavar="NAME=VALUE",
        help="hold a parameter; repeatable",
        **many,
    )
    options.add_level(parser)
    add("--seed", type=int, default=0, help="seed of the sampler (default: 0)")
    add(
        "--particles", type=options.whole, metavar="N", help="particles in each run (default: 1000)"
    )
    add("--json", action="store_true", help="print JSON in place of the table")
    add("--plot", type=Path, metavar="PATH", help="draw the fit to a .png, .pdf or .svg file")
    add("--save", type=Path, metavar="PATH", help="save the samples to a .nc file for ArviZ")


def run(args: argparse.Namespace) -> int:
    from nvrepro.io.output import check_output
    from nvrepro.io.read import choose_trace
    from nvrepro.lab.fitting import PARTICLES, fit
    from nvrepro.lab.result import PLOT_SUFFIXES, SAMPLE_SUFFIXES

    def read(path: Path, times: tuple[float, float] | None) -> "Counts":
        return choose_trace(options.traces(path, args, times), args.trace)

    inputs = [args.rabi, args.ramsey] if args.model == "spin1" else [args.file]
    for output, suffixes in ((args.plot, PLOT_SUFFIXES), (args.save, SAMPLE_SUFFIXES)):
        if output is not None:
            check_output(output, inputs, suffixes)
    settings = {
        "priors": options.by_name(args.prior + args.fix),
        "level": args.level,
        "seed": args.seed,
        "particles": args.particles or PARTICLES,
        "progress": sys.stderr.isatty(),
    }
    if args.model == "spin1":
        sweeps = read(args.rabi, args.rabi_times), read(args.ramsey, args.ramsey_times)
        from nvrepro.lab.spin1 import fit_spin1

        result = fit_spin1(*sweeps, pulse_ns=args.pulse_ns, **settings)
    else:
        result = fit(args.model, read(args.file, args.times), **settings)
    try:
        print(json.dumps(result.to_dict(), indent=2, allow_nan=False) if args.json else result)
    finally:
        # The files are wanted even if whoever reads the table has left, as `head` does.
        if args.save:
            result.save(args.save)
        if args.plot:
            result.plot(args.plot)
    return 0
