"""`depm scheduler`: one role of a deployment."""


def command() -> None:
    """Recover lost jobs and fire schedules, on DEPM_DATABASE_URL and DEPM_REDIS_URL."""
    from depm_worker.main import run_scheduler

    run_scheduler()
