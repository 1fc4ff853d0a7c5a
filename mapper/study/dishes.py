"""The main study: how many dishes a radar blacks out, and what replacing them costs."""

from mapper.geodesy import Area
from mapper.ground.sites import Radar
from mapper.result import Result
from mapper.workspace import Study, Workspace


class DishStudy(Study):
    """Imports are late: `loss` and `fetch` open this study but need none of its weight."""

    tables = ("propagation", "dishes", "cost", "uncertainty")

    def area(self, workspace: Workspace) -> Area:
        from mapper.study.setup import study_area

        return study_area(workspace, workspace.sites(Radar))

    def run(self, workspace: Workspace) -> Result:
        from mapper.study.assemble import dish_result

        return dish_result(workspace)
