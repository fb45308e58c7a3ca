"""The statuses of a job."""

ENDED = ("succeeded", "failed", "cancelled")
STATUSES = ("queued", "running", *ENDED)
