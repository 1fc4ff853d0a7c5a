"""study.gpkg: a Result's drawings and tables, with QGIS styles and a QGIS project."""
