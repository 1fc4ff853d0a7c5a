"""The cost and the benefit of building some radars, beside others that stand anyway."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

from mapper.ground.sites import Radar
from mapper.planning.common import DAMAGE_COLUMNS
from mapper.planning.observation import Observed, observe
from mapper.result import Cell, Column
from mapper.study.survey import Survey
from mapper.text import Text

PER_HOUSEHOLD = Text("Yen for each household observed", "観測1世帯あたりの費用（円）")
APPRAISAL_COLUMNS = (
    *DAMAGE_COLUMNS,
    Column("households_observed", Text("Households observed", "観測世帯数"), 0),
    Column("cost_per_household_yen", PER_HOUSEHOLD, 1),
)


@dataclass(frozen=True)
class Appraisal:
    """Its fields are also a row of a `screen` checkpoint, so they may not be renamed."""

    dishes: float  # added to those that the other radars break
    cost_yen: float
    households_observed: float
    households_terrain_missing: float
    observed_terrain_missing: float

    @property
    def cost_per_household_yen(self) -> float | None:
        return self.cost_yen / self.households_observed if self.households_observed >= 1 else None

    @property
    def observed(self) -> Observed:
        return Observed(self.households_observed, self.observed_terrain_missing)

    def cells(self) -> list[Cell]:
        """The values of APPRAISAL_COLUMNS."""
        per_household = self.cost_per_household_yen
        whole = [round(asdict(self)[column.key]) for column in APPRAISAL_COLUMNS[:-1]]
        return [*whole, None if per_household is None else round(per_household, 1)]


def appraise(survey: Survey, built: Sequence[Radar], range_m: float) -> Appraisal:
    """`built` are the survey's radars that are in question."""
    setup = survey.setup
    standing = [number for number, radar in enumerate(survey.radars) if radar not in built]
    added = survey.damage() - survey.damage_of(standing)
    observed = observe(setup.households, setup.radio.propagation.terrain, built, range_m)
    return Appraisal(
        added.dishes,
        added.cost_yen,
        observed.households,
        survey.terrain_missing_households(),
        observed.terrain_missing_households,
    )
