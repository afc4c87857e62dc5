"""The short form of benchmarks/faults.py, with a short lease. Each fault strikes the service that the last one left."""

import pytest

from tests.faults import FAULTS, Trial
from tests.harness import Service


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("faults"), DEPM_LEASE_S=3, DEPM_SWEEP_INTERVAL_S=0.5) as service:
        trial = Trial(service)
        trial.run(1)
        yield trial


@pytest.mark.parametrize("fault", FAULTS)
def test_every_accepted_job_gives_exactly_one_version(trial, fault):
    trial.run(4, fault, after=2)
    trial.check()


def test_a_worker_outlives_the_restart_of_redis_during_a_job(trial):
    worker = trial.service.parts()["worker"]
    trial.run(4, "Redis killed and wiped")
    trial.run(1)
    assert trial.service.parts()["worker"] == worker
    trial.check()
