"""Analyses from Python and from the command line, in this process or on a server."""

from schemas.faults import InvalidDocument
from service.client.analyses import analyse, build_plant, load_plant
from service.client.errors import ClientError
from service.study import Study

__all__ = ["ClientError", "InvalidDocument", "Study", "analyse", "build_plant", "load_plant"]
