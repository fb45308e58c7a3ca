"""With this folder on PYTHONPATH, a server has `targeting` and an analysis that does as a test tells it."""

from trial import TRIAL

from schemas.analyses import ANALYSES

for name in set(ANALYSES) - {"targeting"}:
    del ANALYSES[name]
ANALYSES[TRIAL.name] = TRIAL
