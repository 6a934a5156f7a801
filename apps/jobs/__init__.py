"""Background work. The database row is the job; a Celery message only wakes a worker."""
