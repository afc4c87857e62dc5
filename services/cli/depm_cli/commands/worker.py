"""`depm worker`: one role of a deployment."""

from depm_cli.options import Concurrency


def command(concurrency: Concurrency = 2) -> None:
    """Run jobs, on DEPM_DATABASE_URL and DEPM_REDIS_URL. Start as many as you need."""
    from depm_worker.main import run_worker

    run_worker(concurrency)
