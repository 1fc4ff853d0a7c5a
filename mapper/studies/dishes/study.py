"""The main study: how many dishes a radar blacks out, and what replacing them costs."""

from mapper.core.geodesy import Area
from mapper.model.result import Result
from mapper.model.sites import Radar
from mapper.scenario.workspace import Study, Workspace


class DishStudy(Study):
    """Imports are late: `loss` and `fetch` open this study but need none of its weight."""

    tables = ("propagation", "dishes", "bs", "cs", "cost", "uncertainty", "expected", "survey")

    def area(self, workspace: Workspace) -> Area:
        from mapper.studies.dishes.area import study_area

        return study_area(workspace, workspace.sites(Radar))

    def run(self, workspace: Workspace) -> Result:
        from mapper.studies.dishes.idle_settings import note_idle_as_stated
        from mapper.studies.dishes.report.result import dish_result

        note_idle_as_stated(workspace)
        return dish_result(workspace)
