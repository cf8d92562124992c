"""A model that may know only the coarse cut's indices is warned of, before it is asked."""

import pytest
import torch
from scipy import stats

import secenv


class Coarse(torch.nn.Module):
    def forward(self, seen):
        return torch.zeros(1000)[seen[:, 3]]


@pytest.mark.filterwarnings("error::secenv.SecenvWarning")
@pytest.mark.parametrize(
    "load",
    [
        lambda problem, **options: secenv.from_model(lambda b: b[:, 3] < 20, problem, **options),
        lambda problem, **options: secenv.evaluate(problem, Coarse(), **options),
        lambda problem, **options: secenv.from_recurrent(None, problem, **options),
    ],
)
def test_the_warning_names_the_way_to_the_old_game(load):
    with pytest.raises(secenv.SecenvWarning, match="levels = 1000"):
        load(secenv.Problem(100, values=stats.lognorm(1)), observation="indices")
