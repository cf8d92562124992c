import collections
import copy

import gymnasium as gym
import numpy as np
import oracle
import pytest
from gymnasium.vector import AutoresetMode, SyncVectorEnv
from gymnasium.wrappers import vector
from scipy.stats import chisquare

import secenv
from secenv import Problem

ID = "secenv:Secretary-v0"


class Following(gym.Wrapper):
    """Plays the order that one game of a native vector env is on."""

    def __init__(self, env, native, game):
        super().__init__(env)
        self.native, self.game = native, game

    def reset(self, **_):
        # The native env shuffles as it goes, so let a copy of it pass to the end of the episode.
        games = copy.deepcopy(self.native._games)
        while not games.state.over[self.game]:
            games.move(np.where(np.arange(len(games.state.over)) == self.game, 0, 3))
        return self.env.reset(options={"order": games.state.decks[self.game]})


def assert_same(ours, theirs):
    assert set(ours) == set(theirs)
    for key in (key for key in ours if not key.startswith("_")):
        mask = theirs[f"_{key}"]
        assert (ours[f"_{key}"] == mask).all()
        if key == "final_info":
            assert_same(ours[key], theirs[key])
            continue
        for e in np.flatnonzero(mask):
            mine = tuple(filter(None, ours[key][e])) if key == "global_ranks" else ours[key][e]
            assert np.array_equal(mine, theirs[key][e]), key


@pytest.mark.parametrize("mode", list(AutoresetMode))
@pytest.mark.parametrize(
    ("problem", "options"),
    list(
        zip(
            oracle.VARIANTS,
            [
                {},
                {"skip": True, "reward": "expected"},
                {"observation": "indices", "max_rank": 4},
                {"reward": "deferred", "skip": True},
                {"max_rank": 1, "reward": "expected"},
                {},
            ],
            strict=True,
        )
    ),
    ids=str,
)
def test_it_matches_sync_vector_env_on_the_same_orders(problem, options, mode):
    count, rng = 4, np.random.default_rng(0)
    native = gym.make_vec(ID, count, problem=problem, autoreset_mode=mode, **options)
    sync = SyncVectorEnv(
        [
            lambda e=e: Following(gym.make(ID, problem=problem, **options), native, e)
            for e in range(count)
        ],
        autoreset_mode=mode,
    )
    assert native.observation_space == sync.observation_space
    assert (native.reset(seed=1)[0] == sync.reset()[0]).all()
    for _ in range(60):
        actions = (rng.random(count) < 0.3).astype(int)
        ours, theirs = native.step(actions), sync.step(actions)
        for mine, other in zip(ours[:4], theirs[:4], strict=True):
            assert mine.dtype == other.dtype
            assert (mine == other).all()
        assert_same(ours[4], theirs[4])
        if mode is AutoresetMode.DISABLED and ours[2].any():
            seen = [env.reset(options={"reset_mask": ours[2]})[0] for env in (native, sync)]
            assert (seen[0] == seen[1]).all()


def test_its_own_orders_are_uniform():
    env = gym.make_vec(ID, 512, candidates=4, hires=4, autoreset_mode="SameStep")
    env.reset(seed=0)
    episodes = []
    for _ in range(400):
        *_, over, _, info = env.step(np.ones(512, int))
        if over.any():
            episodes.append(list(map(tuple, info["final_info"]["global_ranks"])))
    pairs = collections.Counter(
        pair
        for a, b in zip(episodes[::2], episodes[1::2], strict=True)
        for pair in zip(a, b, strict=True)
    )
    assert len(pairs) == 24 * 24  # each order, and independent of the one before
    assert chisquare(list(pairs.values())).pvalue > 0.001


@pytest.mark.parametrize("n", [100, 1000])
def test_under_wrappers_aosp_earns_the_optimum(n):
    problem = Problem(n, 2, 2, 2)
    solution = secenv.solve(problem)
    env = vector.RecordEpisodeStatistics(gym.make_vec(ID, 512, problem=problem, skip=True), 10**5)
    env = vector.NormalizeReward(vector.NormalizeObservation(env))
    _, info = env.reset(seed=3)
    for _ in range(600):
        first = solution.thresholds[info["queue"] - 1, info["hired"].clip(0, 1), info["rank"] - 1]
        *_, info = env.step((info["position"] >= first).astype(int))
    returns = np.array(env.env.env.return_queue)
    assert abs(returns.mean() - solution.value) < 4 * returns.std() / len(returns) ** 0.5


def test_a_seed_repeats_and_infos_convert():
    def run(seed):
        env = vector.DictInfoToList(gym.make_vec(ID, 3, candidates=10, hires=2))
        env.reset(seed=seed)
        return [str(env.step(np.array([0, 1, k % 2]))) for k in range(30)]

    assert run(1) == run(1) != run(2)


def test_async_works_under_spawn():
    sync = gym.make_vec(ID, 2, "sync", candidates=10)
    spawned = gym.make_vec(ID, 2, "async", vector_kwargs={"context": "spawn"}, candidates=10)
    try:
        assert (spawned.reset(seed=0)[0] == sync.reset(seed=0)[0]).all()
        for _ in range(25):
            assert (spawned.step([0, 0])[0] == sync.step([0, 0])[0]).all()
    finally:
        spawned.close()
