"""The tutorial's Rabi and Ramsey fits, as `nvrepro fit --plot` draws them."""

from matplotlib.figure import Figure

from nvrepro.lab.panels import draw_panels
from nvrepro.paper.store import Result


def draw(tutorial: Result) -> Figure:
    return draw_panels(
        [tutorial["rabi"]["panel"], tutorial["ramsey"]["panel"]],
        titles=["(a) Simulated Rabi sweep", "(b) Simulated Ramsey sweep"],
        scales=["p", "signal / bright"],
        level=tutorial["rabi"]["level"],
    )
