"""Parse the command line, call the command, and turn its outcome into an exit code."""

import argparse
import atexit
import gc
import os
import shlex
import signal
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from dcopbench.cli.usage import COMMANDS, OVERVIEW
from dcopbench.model.errors import InputError, check_known

BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 2, 130, 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def main(argv: Sequence[str] | None = None) -> int:
    """Exit codes: 0 done, 1 some run or check failed, 2 bad input, 130 interrupted."""
    words = list(sys.argv[1:] if argv is None else argv)
    warnings.showwarning = _show_warning
    # A scheduler's pre-emption is handled like Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:
        signal.signal(signal.SIGHUP, signal.default_int_handler)  # Or jobs outlive a lost login.
    # Records hold no cycles, and collecting would walk a large store again and again.
    gc.set_threshold(500_000)
    # Python would collect all that numba and Hydra have made, just before the process ends.
    atexit.register(gc.freeze)
    try:
        return _dispatch(words)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        resumable = words[:1] in (["run"], ["reproduce"], ["rank"])
        advice = f" Finished runs are kept. To go on: {_as_typed(words)}" if resumable else ""
        print(f"\nStopped.{advice}", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED


def _dispatch(words: list[str]) -> int:
    if not words or words[0] in ("-h", "--help"):
        lines = (f"  {name:<10} {command.summary}" for name, command in COMMANDS.items())
        print(OVERVIEW.format(commands="\n".join(lines)))
        return 0
    if words[0] == "--version":
        print(import_module("importlib.metadata").version("dcopbench"))
        return 0
    if words[0] in ("--shell-completion", "-sc"):
        from dcopbench.cli.completion import complete

        return complete(words[1:])
    if words[0].partition("=")[0] in ("--hydra-help", "--info", "-i"):
        words = ["run", *words]
    check_known("command", words[0], COMMANDS)
    command = COMMANDS[words[0]]
    parser = _Parser(
        prog=f"dcopbench {words[0]}",
        usage=f"%(prog)s {command.arguments}",
        description=f"{command.summary}.",
        epilog=command.details,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("words", nargs="*", help=argparse.SUPPRESS)
    for flags, options in command.options:
        parser.add_argument(*flags, **options)
    if {"--config-path", "-cp"} & {word.partition("=")[0] for word in words}:
        raise InputError("--config-path would replace the built-in configs: use --config-dir")
    arguments = parser.parse_intermixed_args(words[1:])
    arguments.command = _as_typed(words)
    module, function = command.handler.split(".")
    code: int = getattr(import_module(f"dcopbench.cli.{module}"), function)(arguments)
    return code


def _as_typed(words: Sequence[str]) -> str:
    return shlex.join(["dcopbench", *words])


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)
