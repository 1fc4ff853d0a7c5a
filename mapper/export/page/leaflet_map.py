"""The Leaflet map that the page's scripts draw on."""


def leaflet_map() -> tuple[str, str]:
    """The map's element and script, without the header, whose links need a network.

    Folium renders its parts as templates a second time, so no text of the user's goes through it.
    """
    import folium  # late and slow, so a second process may do it instead

    class Map(folium.Map):
        def get_name(self) -> str:
            """The scripts' name for the map. Folium's own is random."""
            return "leafletMap"

    figure = folium.Figure()
    Map(tiles=None, zoom_snap=0.1, zoom_control=False).add_to(figure)
    figure.render()
    return figure.html.render(), figure.script.render()
