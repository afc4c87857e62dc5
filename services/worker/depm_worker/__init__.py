"""The processes that work in the background: Celery workers, which run jobs, and the scheduler."""
