"""The neighbour-radars and site-checks examples, and 100 neighbours on the real terrain.

python benchmarks/radar_studies.py
"""

import json

from measure import EXAMPLES, JAPAN, PAWR_MAPPER, measure, scratch, show_usage

_SECONDS, _MEGABYTES = 10, 1000
_TYPES = ("weather", "coastal-magnetron", "coastal-solid-state")


def _crowded_scenario() -> str:
    """Made-up radars on a 10 by 10 grid over Kanto, round one that is proposed."""
    radars = [{"type": "phased-array", "lat": 35.861, "lon": 139.609, "frequency_mhz": 9750}]
    radars += [
        {
            "type": _TYPES[number % 3],
            "status": "existing",
            "lat": 35.1 + 0.2 * (number // 10),
            "lon": 138.5 + 0.2 * (number % 10),
            "frequency_mhz": 9740 if number % 3 else 9705 + 5 * (number % 19),
        }
        for number in range(100)
    ]
    lines = ["[study]", 'kind = "neighbour-radars"']
    lines += ["[terrain]", f"path = {json.dumps(str(JAPAN / 'terrain/japan_250m.tif'))}"]
    for radar in radars:
        lines += ["[[radar]]", "eirp_dbm = 97", *(f"{k} = {v!r}" for k, v in radar.items())]
    return "\n".join(lines)


def main() -> None:
    with scratch() as folder:
        crowded = folder / "100 neighbours on terrain.toml"
        crowded.write_text(_crowded_scenario(), "utf-8")
        for path in (EXAMPLES / "neighbour-radars.toml", EXAMPLES / "site-checks.toml", crowded):
            usage = measure(*PAWR_MAPPER, "run", path, "--out", folder / "out")
            show_usage(path.stem, usage, _SECONDS, _MEGABYTES)


if __name__ == "__main__":
    main()
