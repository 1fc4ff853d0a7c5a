"""What each radar of a network adds. A dish counts once, however many radars break it."""

from collections.abc import Collection
from dataclasses import dataclass

from mapper.study.pricing import price
from mapper.study.survey import Survey


@dataclass(frozen=True)
class Damage:
    dishes: float
    cost_yen: float

    def __sub__(self, other: "Damage") -> "Damage":
        return Damage(self.dishes - other.dishes, self.cost_yen - other.cost_yen)


@dataclass(frozen=True)
class Contribution:
    alone: Damage
    added: Damage  # on top of the existing radars; nothing for one of those
    unique: Damage  # what would be spared if this radar alone were dropped


@dataclass(frozen=True)
class Network:
    existing: Damage
    added: Damage  # by all the proposed radars together
    radars: tuple[Contribution, ...]


def contributions(survey: Survey) -> Network:
    """Crews start from the same depots throughout, so that the differences are the radars' own."""
    known: dict[frozenset[int], Damage] = {frozenset(): Damage(0.0, 0.0)}

    def damage(numbers: Collection[int]) -> Damage:
        key = frozenset(numbers)
        if key not in known:
            tally = survey.tally(survey.margins(only=key)).grouped()
            bill = price(tally, survey.setup.rates).sum()
            known[key] = Damage(float(bill.dishes), float(bill.cost_yen))
        return known[key]

    every = set(range(len(survey.radars)))
    existing = {number for number in every if survey.radars[number].status == "existing"}
    return Network(
        damage(existing),
        damage(every) - damage(existing),
        tuple(
            Contribution(
                damage({number}),
                damage(existing | {number}) - damage(existing),
                damage(every) - damage(every - {number}),
            )
            for number in sorted(every)
        ),
    )
