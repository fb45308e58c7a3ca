"""The job store in Redis. Its records are the truth; Celery messages only wake the workers."""
