"""The workbook that describes a plant. It is a stored format, so it is read by its form and with no guess."""

from conwip_gym.io.plant_workbook.contents import sheets_for
from conwip_gym.io.plant_workbook.example import EXAMPLE, EXAMPLE_SETTINGS
from conwip_gym.io.plant_workbook.looks import workbook_with
from conwip_gym.io.plant_workbook.reader import read_plant_workbook, version_of

__all__ = ["EXAMPLE", "EXAMPLE_SETTINGS", "read_plant_workbook", "sheets_for", "version_of", "workbook_with"]
