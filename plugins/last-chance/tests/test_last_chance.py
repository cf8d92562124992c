from last_chance import last_chance

import secenv


def test_it_conforms():
    secenv.check(last_chance)


def test_it_beats_chance():
    problem = secenv.Problem(candidates=100, queues=2, hires=2, best=2)
    assert secenv.evaluate(problem, last_chance).ratio > secenv.evaluate(problem, "random").ratio
