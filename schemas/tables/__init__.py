"""Stream tables as engineers save them, read into plant documents."""

from schemas.tables.importer import ImportedPlant, import_plant

__all__ = ["ImportedPlant", "import_plant"]
