import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from depm_engine.run import Run
from depm_engine.stats.resampling import BootstrapOptions, Design, bootstrap, number

VALUES = np.random.default_rng(0).gamma(2, size=40)


def means(rng, size):
    counts = Design(np.zeros(40, np.int64)).draw(rng, size)
    return {"mean": (counts * VALUES).mean(axis=1), "counts": counts}


def test_labels_are_numbered_as_they_appear():
    assert number(["b", None, "b", "a"]).tolist() == [0, 1, 0, 2]


@settings(derandomize=True, deadline=None)
@given(st.lists(st.integers(-1, 6), max_size=30))
def test_each_group_keeps_its_size(groups):
    group = np.array(groups, np.int64)
    design = Design(group)
    counts = design.draw(np.random.default_rng(1), 5)
    assert counts.shape == (5, len(group))
    assert (counts[:, group < 0] == 1).all()
    expected = [np.flatnonzero(group == label).tolist() for label in sorted(set(groups) - {-1})]
    assert [members.tolist() for members in design.members()] == expected
    for members in expected:
        assert (counts[:, members].sum(axis=1) == len(members)).all()


def test_counts_are_binomial_and_groups_independent():
    counts = Design(np.array([5, 0, 5, 0, 5, 5, 0])).draw(np.random.default_rng(2), 20_000).astype(int)
    for unit, size in enumerate([4, 3, 4, 3, 4, 4, 3]):
        expected = 20_000 * stats.binom.pmf(range(size + 1), size, 1 / size)
        assert stats.chisquare(np.bincount(counts[:, unit], minlength=size + 1), expected).pvalue > 1e-3
    assert abs(np.corrcoef(counts[:, 0], counts[:, 1])[0, 1]) < 0.03


def test_the_bootstrap_of_a_mean_has_its_known_spread():
    draws = bootstrap(means, BootstrapOptions(replicates=20_001), Run(), width=40)["mean"]
    assert draws.std() == pytest.approx(VALUES.std() / np.sqrt(40), rel=0.02)
    assert len(set(draws)) == 20_001


def test_the_seed_alone_sets_the_draws():
    def draws(seed, threads):
        return bootstrap(means, BootstrapOptions(replicates=3210, seed=seed), Run(threads=threads), width=40)["counts"]

    assert draws(1, 1).shape == (3210, 40)
    assert np.array_equal(draws(1, 1), draws(1, 2))
    assert np.array_equal(draws(1, 1), draws(1, 7))
    assert not np.array_equal(draws(1, 1), draws(2, 1))


def test_wide_data_is_taken_in_small_blocks():
    sizes = bootstrap(lambda _, size: {"size": np.full(size, size)}, BootstrapOptions(), Run(), width=20_000)["size"]
    assert sizes.max() * 20_000 <= 2**20


def test_progress_rises_to_one_in_the_calling_thread():
    seen = []
    run = Run(progress=lambda share: seen.append((share, threading.current_thread())), threads=3)
    bootstrap(means, BootstrapOptions(replicates=1250), run, width=40)
    assert seen == [(share, threading.current_thread()) for share in (0.4, 0.8, 1.0)]


def test_raising_from_progress_cancels_the_rest_and_leaves_no_thread():
    workers = []

    def block(rng, size):
        workers.append(threading.current_thread())
        return means(rng, size)

    def cancel(share):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        bootstrap(block, BootstrapOptions(replicates=1_000_000), Run(progress=cancel, threads=2), width=40)
    assert len(workers) <= 5
    assert not any(worker.is_alive() for worker in workers)


def test_an_error_in_a_block_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        bootstrap(lambda rng, size: {"x": 1 / 0}, BootstrapOptions(), Run(), width=1)


def test_a_replicate_that_fails_is_nan_without_a_warning():
    draws = bootstrap(lambda _, size: {"x": np.zeros(size) / 0}, BootstrapOptions(replicates=100), Run(), width=1)
    assert np.isnan(draws["x"]).all()
