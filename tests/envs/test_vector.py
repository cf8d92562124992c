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
        games, values = copy.deepcopy(self.native._batch), []
        while not games.state.over[self.game]:
            values.append(games.view_info(self.game).get("value"))
            games.move(np.where(np.arange(len(games.state.over)) == self.game, 0, 3))
        if games.problem.values:
            return self.env.reset(options={"values": values})
        return self.env.reset(options={"order": games.state.orders[self.game]})


def assert_same(ours, theirs):
    # Fixed infos keep the keys of a same-step reset, with masks that are all false, at every step.
    extra = {key.lstrip("_") for key in set(ours) - set(theirs)}
    assert extra <= {"final_obs", "final_info"}
    assert not any(ours[f"_{key}"].any() for key in extra)
    for key in (key for key in theirs if not key.startswith("_")):
        mask = theirs[f"_{key}"]
        assert (ours[f"_{key}"] == mask).all(), key
        if key == "final_info":
            assert_same(ours[key], theirs[key])
            continue
        if theirs[key].dtype != object:
            assert ours[key].dtype == theirs[key].dtype, key
            assert np.array_equal(ours[key], theirs[key]), key
        for e in np.flatnonzero(mask):
            is_tuple = isinstance(theirs[key][e], tuple)
            mine = tuple(filter(None, ours[key][e])) if is_tuple else ours[key][e]
            assert np.array_equal(mine, theirs[key][e]), key


@pytest.mark.parametrize("limit", [None, 3])
@pytest.mark.parametrize("info", ["default", "fixed"])
@pytest.mark.parametrize("mode", list(AutoresetMode))
@pytest.mark.parametrize(
    ("problem", "options"),
    [
        *zip(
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
        ),
        (Problem(6, hires=2, values=(5, 3, 2)), {}),
    ],
    ids=str,
)
def test_it_matches_sync_vector_env_on_the_same_orders(problem, options, mode, info, limit):
    options = options | {"info": info, "max_episode_steps": limit}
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

    def reset_both(seed=None, **options):
        ours, theirs = native.reset(seed=seed, options=options), sync.reset(options=options)
        assert (ours[0] == theirs[0]).all()
        assert_same(ours[1], theirs[1])

    reset_both(seed=1)
    for step in range(30):
        actions = (rng.random(count) < 0.3).astype(int)
        ours, theirs = native.step(actions), sync.step(actions)
        for mine, other in zip(ours[:4], theirs[:4], strict=True):
            assert mine.dtype == other.dtype
            assert (mine == other).all()
        assert_same(ours[4], theirs[4])
        ended = ours[2] | ours[3]
        if mode is AutoresetMode.DISABLED and ended.any():
            reset_both(reset_mask=ended)
        if step % 7 == 6:  # in any mode, and in the middle of an episode
            reset_both(reset_mask=np.arange(count) % 2 == 0)


def test_a_time_limit_comes_from_a_spec_and_is_checked():
    env = gym.make_vec(gym.make(ID, max_episode_steps=1).spec, 2, autoreset_mode="Disabled")
    env.reset()
    assert env.step([0, 0])[3].all()
    with pytest.raises(gym.error.ResetNeeded):
        env.step([0, 0])
    unlimited = gym.make_vec(ID, 2, max_episode_steps=-1)  # as in gym.make
    unlimited.reset()
    assert not unlimited.step([0, 0])[3].any()
    with pytest.raises(secenv.InputError, match="max_episode_steps"):
        gym.make_vec(ID, 2, max_episode_steps=0)


def ranks_after(env, **reset):
    env.reset(**reset)
    return np.transpose([env.step(np.zeros(env.num_envs, int))[4]["rank"] for _ in range(20)])


def test_each_seed_of_a_list_gives_the_episodes_of_that_seed_alone():
    env, alone = (gym.make_vec(ID, count, candidates=8, best=8) for count in (3, 1))
    wanted = [ranks_after(alone, seed=seed)[0].tolist() for seed in (7, 0, 7)]
    assert ranks_after(env, seed=[7, 0, 7]).tolist() == wanted
    assert ranks_after(env, seed=[None, 7, None])[1].tolist() == wanted[0]


def test_a_list_of_seeds_seeds_np_random_too():
    one, other = gym.make_vec(ID, 2), gym.make_vec(ID, 2)
    one.reset(seed=9)
    for env in (one, other):
        env.reset(seed=[1, 2])
    assert one.np_random.random() == other.np_random.random()
    assert one.np_random_seed == -1  # Gymnasium's sign that no one number is the seed


@pytest.mark.parametrize("seeds", [[1], [1, -1], [1, 1.5], [1, "2"]])
def test_a_bad_list_of_seeds_is_refused_and_changes_nothing(seeds):
    env = gym.make_vec(ID, 2, candidates=8, best=8)
    env.reset(seed=0)
    untouched = copy.deepcopy(env)
    with pytest.raises(secenv.InputError, match="seed"):
        env.reset(seed=seeds)
    assert (ranks_after(env) == ranks_after(untouched)).all()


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
