"""The Celery application, for `celery -A worker.app worker`, `status`, `inspect` and Flower."""

import sys

from pinchworks.environment import prepare_environment
from worker.settings import BadSetting, Settings

prepare_environment()

from worker.broker import create_celery  # noqa: E402
from worker.pool import Pool  # noqa: E402  It imports numpy, which reads the environment.

try:
    settings = Settings.from_environment().or_default_store()
except BadSetting as error:
    sys.exit(str(error))

app = create_celery(settings.redis_url)
pool = Pool(app, settings)
