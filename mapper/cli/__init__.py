"""The `pawr-mapper` command. Commands import the heavy libraries only when they run."""

import codecs
import io
import sys
from contextvars import copy_context
from typing import Any

import typer

from mapper.cli import fetch, inspect, language, planning, qgis, study, survey
from mapper.core.errors import MapperError
from mapper.core.events import emit
from mapper.core.progress import showing_progress
from mapper.core.text import shown, terminal_language, tr
from mapper.core.tuning import tune_process

_UsageError: Any = typer.BadParameter.__base__  # click's or typer's own, by version

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _group in (study, fetch, inspect, planning, survey, qgis):
    app.add_typer(_group.commands)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"pawr-mapper {version('pawr-mapper')}")
        raise typer.Exit


@app.callback()
def _options(
    _version: bool = typer.Option(
        False, "--version", help="Show the version.", callback=_show_version, is_eager=True
    ),
    _lang: str = typer.Option(None, "--lang", metavar="ja|en", help="The language of messages."),
) -> None:
    """Count the satellite-TV dishes that a weather radar would black out, and the cost."""


def main() -> None:
    tune_process()
    codecs.register_error("nearest", language.nearest_character)
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe in CP932 cannot hold every character, and that must not stop a run.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="nearest")
    raise SystemExit(copy_context().run(_run))


def _run() -> int:
    try:
        language.choose_language(sys.argv)
        command = typer.main.get_command(app)
        if terminal_language.get() != "en":
            language.translate_help(command)
        with showing_progress(), fetch.showing_log():
            return command(prog_name="pawr-mapper", standalone_mode=False) or 0
    except _UsageError as error:
        error.show(usage := io.StringIO())
        return _fail(language.reworded(usage.getvalue(), "typer").rstrip("\n"))
    except MapperError as error:
        text = tr("Error: {error}", error=error)
    except OSError as error:
        text = tr("Error: {error}. Check that the file is there and can be read.", error=error)
    return _fail(language.reworded(shown(text), "system"))


def _fail(message: str) -> int:
    if not emit("error", text=message):
        typer.echo(message, err=True)
    return 2
