"""An analysis that runs until a file appears, so that tests need no timing."""

import os
import signal
import time
from pathlib import Path

from pinchworks.messages import Refusal
from schemas.analyses.analysis import Analysis, ResultSchema
from schemas.base import Section
from schemas.fields import Count, Flag, Items, Part, Text
from schemas.plant.document import PlantSchema


class TrialOptionsSchema(Section):
    until = Text("The file to wait for.")
    does = Text("crash, raise, refuse, ignore (a request to stop) or recruit.")
    long = Flag("Whether it is a search.")


class TrialRequestSchema(PlantSchema):
    options = Part(TrialOptionsSchema, "What to do.")


class TrialResultSchema(ResultSchema):
    pid = Count("The process that ran it.")
    niceness = Count("That process's.")
    assistants = Items(Count("A process id."), "Those that left a note.")


def run(plant, *, control, until=None, does=None, long=False):
    if does == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    if does == "raise":
        raise ZeroDivisionError("not for clients' eyes")
    if does == "refuse":
        raise Refusal("H1 cannot be served.")
    if does == "recruit":
        control.recruit({"word": "hello"})
    while until and not Path(until).exists() and (does == "ignore" or not control.should_stop()):
        control.report(0.5, best_cost=100.0 + len(control.notes()))
        time.sleep(0.05)
    assistants = [note["pid"] for note in control.notes().values() if note["word"] == "hello"]
    return {"pid": os.getpid(), "niceness": os.nice(0), "assistants": assistants, "warnings": []}


def assist(plant, brief, control, **options):
    control.post(str(os.getpid()), {"pid": os.getpid(), **brief})
    while not control.should_stop():
        control.report(0.99, best_cost=1.0)
        time.sleep(0.02)


TRIAL = Analysis(
    name="trial",
    summary="Does as it is told.",
    request_schema=TrialRequestSchema,
    result_schema=TrialResultSchema,
    engine=run,
    example="four-streams",
    headline=("pid",),
    takes_control=True,
    is_long=lambda request: request.options.get("long", False),
    assistant=assist,
)
