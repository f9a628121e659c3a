"""Where `streamks smooth` sends its batches: the output, the plot and the progress bar."""

from __future__ import annotations

import argparse
import contextlib
import gc
import os
import sys
from collections.abc import Callable, Iterator
from typing import BinaryIO

from .._files.output.atomic import check_writable, replacing
from .._files.output.write import Added, Writer
from .._files.report import InputError, say
from .pipeline import Batch, Pipeline
from .plot import Plot

PROGRESS_DELAY_SECONDS = 1.0  # a file that takes less shows no bar
GC_THRESHOLD = 100_000  # more objects than a batch has; scanning its rows took a sixth of the time


def deliver(args: argparse.Namespace) -> int:
    gc.set_threshold(GC_THRESHOLD)
    plot = Plot(args.plot, lag=args.lag or 0) if args.plot else None
    if args.output != "-":
        check_writable(args.output)
    with Pipeline(args, two_sided=args.two_sided) as pipeline, pipeline.stopping_on_signals():
        source = pipeline.source
        if args.file == "-" and os.isatty(0) and os.path.sameopenfile(0, 2):
            say("reading standard input; type readings, or name a file (see --help)")
        # A file's --output is all or nothing, so its state must not run ahead of it.
        all_or_nothing = args.output != "-" and not source.live
        pipeline.autosave = not all_or_nothing
        with _open_output(args.output, pipeline) as stream, _progress(pipeline, stream) as advance:
            writer = Writer(stream, escape=not args.no_escape)
            for batch in pipeline:
                _write(writer, batch, pipeline.reader.roles.on, args.extras)
                if plot:
                    _draw(plot, batch)
                advance()
            if all_or_nothing and not source.ended:
                sys.exit(pipeline.exit_status)
        pipeline.autosave = True
        if plot and (source.ended or source.live):
            plot.save(os.path.basename(source.name))
    return pipeline.exit_status


def _write(writer: Writer, batch: Batch, columns: list[str], extras: list[str]) -> None:
    fields = {"smooth": "value"} | {extra: extra for extra in extras}
    added = (
        Added(f"{series.column}_{suffix}", series.rows, getattr(series.estimate, field))
        for series in batch.series
        for suffix, field in fields.items()
    )
    names = [f"{column}_{suffix}" for column in columns for suffix in fields]
    writer.write(batch.source.block, batch.source.keep, names, added)


def _draw(plot: Plot, batch: Batch) -> None:
    for series in batch.series:
        name = series.column + (f" ({series.device})" if series.device else "")
        plot.add(name, series.time, series.readings, series.estimate)


def _open_output(path: str, pipeline: Pipeline) -> contextlib.AbstractContextManager[BinaryIO]:
    if path == "-":
        with contextlib.suppress(OSError):  # standard output may have no descriptor
            output = os.fstat(sys.stdout.fileno())
            if pipeline.source.size and os.path.samestat(output, pipeline.source.status):
                raise InputError("standard output is the input file; send it to another")
        return contextlib.nullcontext(sys.stdout.buffer)
    if pipeline.source.live and not os.path.exists(path):
        return open(path, "wb")  # nothing to protect, and the rows can be read as they come
    return replacing(path, salvage=pipeline.source.live)


@contextlib.contextmanager
def _progress(pipeline: Pipeline, output: BinaryIO) -> Iterator[Callable[[], object]]:
    """Show a bar for a long file, on a terminal that is not also showing the rows."""
    source = pipeline.source
    if source.live or not os.isatty(2) or output.isatty():
        yield lambda: None
        return
    from tqdm import tqdm

    def say_above_bar(message: str) -> None:
        bar.clear()
        say(message)

    with tqdm(
        total=source.size, unit="B", unit_scale=True, delay=PROGRESS_DELAY_SECONDS, leave=False
    ) as bar:
        pipeline.report.say = say_above_bar
        yield lambda: bar.update(source.position - bar.n)
    pipeline.report.say = say
