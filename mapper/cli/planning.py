"""The commands for choosing a site, a frequency and a mitigation."""

import typer

commands = typer.Typer()
