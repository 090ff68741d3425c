"""The features of a general line: what the event simulator finds if each unplaced job comes next.

Saved policies depend on every detail in this folder, so a change belongs in a new version beside it.
"""

from conwip_gym.features.stations.look_ahead import LookAhead, Projection, project
from conwip_gym.features.stations.names import FEATURES, NAMES
from conwip_gym.features.stations.rows import RowScratch, write_rows
from conwip_gym.features.stations.whole_line import measure_stations

__all__ = ["FEATURES", "NAMES", "LookAhead", "Projection", "RowScratch", "measure_stations", "project", "write_rows"]
