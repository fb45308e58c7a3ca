"""Celery tasks, the job store in Redis, and recovery."""
