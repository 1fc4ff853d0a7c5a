"""The vehicle-radar and ocean-radar studies, each from its example to its files.

python benchmarks/other_systems.py
"""

from measure import EXAMPLES, JAPAN, PAWR_MAPPER, measure, scratch, show_usage


def main() -> None:
    examples = ["road-traffic", "ocean-radar"]
    if JAPAN.is_dir():
        examples.append("road-traffic-kanto")
    else:
        print(f"road-traffic-kanto.toml is left out: it needs the roads in {JAPAN}.")
    with scratch() as out:
        for name in examples:
            usage = measure(*PAWR_MAPPER, "run", EXAMPLES / f"{name}.toml", "--out", out / name)
            show_usage(f"{name}.toml", usage, 10, 1000)


if __name__ == "__main__":
    main()
