"""The job store in Redis. Its records are the truth; Celery's messages follow from them."""
