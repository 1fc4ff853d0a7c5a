"""The public names for writing a layer, a propagation model or a study."""

from mapper.drawing import Category, Drawing, Features, Level, Raster, Style
from mapper.errors import InputError
from mapper.geodesy import Area
from mapper.ground.sites import Radar, Site
from mapper.propagation.base import PathLoss, Paths, PropagationModel
from mapper.result import Column, Figure, Result, Table
from mapper.settings import FileSettings, Marked, Settings
from mapper.text import Text
from mapper.workspace import Layer, Study, Workspace

__all__ = [
    "Area",
    "Category",
    "Column",
    "Drawing",
    "Features",
    "Figure",
    "FileSettings",
    "InputError",
    "Layer",
    "Level",
    "Marked",
    "PathLoss",
    "Paths",
    "PropagationModel",
    "Radar",
    "Raster",
    "Result",
    "Settings",
    "Site",
    "Study",
    "Style",
    "Table",
    "Text",
    "Workspace",
]
