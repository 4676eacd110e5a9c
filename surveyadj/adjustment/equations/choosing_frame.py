"""The frame in which a network's observations are computed."""

from functools import partial

from surveyadj.adjustment.network.network import Network
from surveyadj.common.arrays import Floats
from surveyadj.geodesy.frames.curved import CurvedFrame, TangentFrame
from surveyadj.geodesy.frames.flat import FlatFrame, LineFrame
from surveyadj.geodesy.frames.grid import GridFrame
from surveyadj.geodesy.frames.scaled import ScaledFrame


def choose_frame(network: Network, xyz: Floats, earth: str | None = None) -> FlatFrame:
    """For the project's own model of the earth, or another."""
    settings, involved, earth = network.settings, network.placed, earth or network.settings.earth
    if settings.is_line:
        return LineFrame(settings)
    frame = (
        CurvedFrame(settings, involved[:, 2], partial(plan_level, network))
        if earth == "curved"
        else FlatFrame(settings)
    )
    if earth == "tangent" and involved[:, 0].any():
        centre = xyz[involved[:, 0], :2].mean(axis=0) / (settings.scale_factor or 1.0)
        frame = TangentFrame(settings, centre, involved[:, 2])
    if network.grid is not None:
        return GridFrame(settings, network.grid.at, network.grid.middle(xyz))
    return frame if settings.scale_factor is None else ScaledFrame(frame, settings.scale_factor)


def plan_level(network: Network, xyz: Floats) -> float:
    """The height at which plan coordinates hold on a curved earth.

    That is the project height; else the mean height of the points that fix the scale, or of all.
    """
    if network.settings.project_height is not None:
        return network.settings.project_height
    in_space = network.placed[:, 0] & network.placed[:, 2]
    control = in_space & network.fixed[:, 0] & network.fixed[:, 1]
    return float(xyz[control if control.sum() > 1 else in_space, 2].mean()) if in_space.any() else 0.0
