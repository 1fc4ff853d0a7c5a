"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

DEFAULT_OUT = Path("out")

ScenarioFile = Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario file (TOML).")]
OutFolder = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the outputs.")]
DataDir = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The folder of fetched data, if not your own.")
]
Lat = Annotated[float | None, typer.Option(help="Latitude, decimal degrees.")]
Lon = Annotated[float | None, typer.Option(help="Longitude, decimal degrees.")]
FrequencyMhz = Annotated[float | None, typer.Option(help="Centre frequency, MHz.")]
EirpDbw = Annotated[float | None, typer.Option(help="Peak EIRP, dBW.")]
EirpDbm = Annotated[float | None, typer.Option(help="Peak EIRP, dBm.")]
WorstCase = Annotated[
    bool, typer.Option("--worst-case", help="Use each model's worst row of the S+D table.")
]
