"""Where jobs are kept: SQLite for the local queue, and Redis for Celery's workers."""
