"""The command line's entry: it readies the process, and only then loads the libraries."""

import atexit
import errno
import gc
import io
import os
import signal
import sys
import threading
from typing import Any

INTERRUPTED = 130


class _Pipe(io.FileIO):
    """Standard output whose reader may leave, as `head` does, while the command goes on to write its files."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if not isinstance(error, BrokenPipeError) and error.errno != errno.EINVAL:  # as Windows reports it
                raise
            return len(data)


def _outlasting_its_reader(stream: Any) -> Any:
    if stream is None or stream not in (sys.__stdout__, sys.__stderr__) or stream.isatty():
        return stream
    pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(pipe, stream.encoding, "backslashreplace", line_buffering=True)


def main(arguments: list[str] | None = None) -> None:
    is_a_program = arguments is None and threading.current_thread() is threading.main_thread()
    takes_interrupts = is_a_program and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if takes_interrupts:
        # An import turns Ctrl-C into any kind of error, and there is nothing to save yet.
        signal.signal(signal.SIGINT, lambda *_: os._exit(INTERRUPTED))
    from nicholson.commands.app import program_for, run

    words = sys.argv[1:] if arguments is None else arguments
    app = program_for(words)
    if is_a_program:
        sys.stdout, sys.stderr = _outlasting_its_reader(sys.stdout), _outlasting_its_reader(sys.stderr)
        # Objects made by imports live to the end, and sparing the collector from them saves a sixth of a short run.
        gc.freeze()
        atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if takes_interrupts:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        run(app, words)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
