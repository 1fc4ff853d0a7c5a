"""Writes a Result as one web page that needs no network."""

from mapper.export.page.document import write_page

__all__ = ["write_page"]
