"""Where `streamks watch` sends its batches: the board that the page shows, and the alerts."""

from __future__ import annotations

import argparse
import io
import math
import os
import sys
import time

from .._dashboard.board import Board
from .._dashboard.limit import Limit
from .._dashboard.server import serving
from .._dashboard.timebase import Timebase
from .._files.report import say
from .._files.source import IDLE_SECONDS, Source
from . import simulation
from .pipeline import Pipeline
from .replay import Replay

GATHER_SECONDS = 0.1  # a fast stream's rows are left to gather, as a batch costs more than a row
BACKLOG_BYTES = 1 << 15  # half of what a pipe holds: more may be waiting behind such a batch
SWITCH_SECONDS = 0.0002  # numpy often gives up the GIL; at the usual 5 ms, drawing starves reading


def monitor(args: argparse.Namespace) -> int:
    sys.setswitchinterval(SWITCH_SECONDS)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if args.demo:
        simulation.declare_meter(args)
    source = simulation.start() if args.demo else Source(args.file, follow=args.follow)
    board = Board(os.path.basename(source.name), replays=bool(args.speed) or not source.live)
    with (
        Pipeline(args, source=source) as pipeline,
        pipeline.stopping_on_signals(),
        serving(board, args.host, args.port) as address,
    ):
        say(f"the dashboard is at {address} (Ctrl-C stops it)")
        _play(pipeline, board, args)
        if not source.stopped:
            board.end()
            pipeline.save()
            say("the input has ended; the dashboard stays up")
        while not source.stopped:
            time.sleep(IDLE_SECONDS)
    return pipeline.exit_status


def _play(pipeline: Pipeline, board: Board, args: argparse.Namespace) -> None:
    source, position = pipeline.source, 0
    wanted = args.limits or (simulation.LIMITS if args.demo and not args.on else [])
    if args.demo:
        replay = Replay(source, args.speed or 1.0, head_start=simulation.HEAD_START_SECONDS)
    else:
        replay = Replay(source, args.speed or (math.inf if source.live else None))
    for batch in pipeline.oldest_first(replay.pace):
        if board.replays:
            board.speed = replay.speed or 1.0
        backlog, position = source.position - position >= BACKLOG_BYTES, source.position
        timebase = Timebase.of(pipeline.clock, args.lag or 0, args.max_gap)
        limits, alerts = _find_columns(wanted, pipeline), []
        if batch.earlier is not None:
            board.clear()
        for device, column, _, times, readings, estimate in [*(batch.earlier or []), *batch.series]:
            own = timebase._replace(kind="rows", utc=False) if times is None else timebase
            channel = board.channel(device, column, own, limits, pipeline.options_of(column))
            alerts += channel.add(times, readings, estimate, backlog=backlog)
        for alert in board.publish(alerts):
            print(alert, flush=True)
        if not backlog:
            time.sleep(GATHER_SECONDS)
    if not source.stopped:
        _find_columns(wanted, pipeline, final=True)


def _find_columns(limits: list[Limit], pipeline: Pipeline, *, final: bool = False) -> list[Limit]:
    """Give the limits their columns' true names."""
    found = []
    for limit in limits:
        column = limit.column and pipeline.smoothed_column(limit.column, limit.side, final=final)
        if column or limit.column is None:
            found.append(limit._replace(column=column))
    return found
