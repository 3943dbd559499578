"""The Celery worker of a shared queue.

The jobs themselves are in the Redis store. A Celery message only tells a process to take one turn
at a job, which means to work on it for a short time.
"""
