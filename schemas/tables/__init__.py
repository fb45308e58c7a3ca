"""Stream tables as engineers save them, read into plant documents."""

from schemas.tables.importer import ImportedPlant, import_plant
from schemas.tables.template import template_workbook

__all__ = ["ImportedPlant", "import_plant", "template_workbook"]
