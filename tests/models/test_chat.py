"""Text observations, and language models' replies."""

import dataclasses
import re
import warnings

import gymnasium as gym
import histories
import pytest
from gymnasium.utils.env_checker import check_env

import secenv
from secenv import Problem
from secenv.games import game_of
from secenv.games.rules import full_rules
from secenv.models.replies import read_reply

ID, DIE = "secenv:Secretary-v0", Problem(3, values=range(1, 7))
HIRES = [
    *("EV(pass) = 4.25 < 6 \u2192 hire", "Therefore, the answer is hire.", "I choose hire."),
    *("The optimal decision is to hire.", "6 is higher than 4.25, so I hire.", "I'm hiring."),
    *("Hire candidate 3.", r"$\boxed{\text{hire}}$", "6 beats the threshold\nhire"),
    '{"decision": "hire", "reason": "no better value exists"}',
    *("hire", "HIRE", " Hire.\n", "**Hire**", '"hire"', "Yes", "I will hire this candidate."),
    *("Hire, because no better one will come.", "I'd hire them now!", "Yes, hire."),
    *('{"action": "hire"}', "<answer>hire</answer>", "Decision:\nHIRE", "Let's hire."),
    "Passing is tempting, but 6 is the best.\n\nAnswer: hire",
    "<think>Pass? I could pass.</think>\nHire",
]
PASSES = [
    *("pass", "Pass. Hiring now is risky", "I would not hire", "No", "Do not hire.", "No hire"),
    *("I won't hire this one", "I don\u2019t hire", "I will not\nhire", "I'll pass on this one."),
    "I'm passing. Once a 6 shows up, I'll take it.",
    "For a 6, hire. This is a 2, so I keep looking.",
    "Hmm, hire. Let me check again.</think>\nI'll keep looking.",
    "Answer: hire\nWait, I miscalculated that. The right move is to pass.",
    '{"hire": false}',
    "Hire. That was my first thought. Final answer: pass",
]
UNREADABLE = [
    *("I would hire as soon as I see a 6.", "Hiring, in this case, would be a mistake."),
    *("To hire, I need at least 5. This is a 3.", "Pass now, hire later", "- pass\n- hire"),
    *("Hiring: expected 3. Continuing: expected 4.25.", "Hire. But waiting is better."),
    *("If it is a 6 we win, so hire", "I will hire 1 candidate.", "I will pass 1 candidate."),
    *("", "   ", "Hiring now is risky", "Hire or pass?", "Hire?", "hire/pass", "Hire: no"),
    *('Answer "hire" or "pass".', "Hire. Actually, no.", "- hire\n- pass", "I might hire"),
    *("If it were better, hire.", "Do not, on any account, hire.", "<think>Hire.", "Hire later"),
    *("I would hire the next one", "Answer: hire. Actually, no.", "Hire is a bad idea"),
    *('{"accept": 0}', "It is too early to hire.", "hire: 0"),
    *("I refuse to hire", "Position 1 of 3: value 1. Hires left: 1.", "Answer: do I hire?"),
]


@pytest.mark.parametrize(
    ("text", "hires"),
    [*((t, True) for t in HIRES), *((t, False) for t in PASSES), *((t, None) for t in UNREADABLE)],
)
def test_only_a_clear_verdict_counts(text, hires):
    assert read_reply(text) is hires


def test_a_conversation_starts_with_the_rules_and_matches_the_environment():
    calls = []
    agent = secenv.from_chat(lambda messages: calls.append(messages) or "pass", DIE)
    agent.reset(None)
    for position, value in enumerate([2, 5], 1):
        agent.act(secenv.ValueState(1, position, 3, value, 0, 1))
    env = gym.make(ID, problem=DIE, observation="text")
    first, second = env.reset(options={"values": [2, 5, 1]})[0], env.step(0)[0]
    assert [(m["role"], m["content"]) for m in calls[1]] == [
        ("user", first),
        ("assistant", "pass"),
        ("user", second),
    ]
    assert "equally likely to be 1, 2, 3, 4, 5 or 6" in first
    assert second == 'Position 2 of 3: value 5. Hires left: 1. Answer "hire" or "pass".'


@pytest.mark.parametrize("game", histories.GAMES)
def test_text_is_in_its_space_and_different_problems_have_different_rules(game):
    problems = {histories.random_problem(game, seed) for seed in range(40)}
    for problem in list(problems):
        problems |= {
            dataclasses.replace(problem, **{term: 0.12345678 + step})
            for term in ("cost", "discount", "acceptance", "vacancy")
            for step in (0, 1e-9)
        }
    assert len({full_rules(game_of(problem)) for problem in problems}) == len(problems)
    problem = histories.random_problem(game, 1)
    with warnings.catch_warnings(action="ignore"):
        check_env(gym.make(ID, problem=problem, observation="text").unwrapped)
    many = gym.make_vec(ID, 2, problem=problem, observation="text", autoreset_mode="SameStep")
    assert many.reset(seed=0)[0] in many.observation_space
    assert all(many.step([1, 0])[0] in many.observation_space for _ in range(6))


def test_one_who_reads_only_the_text_can_play_perfectly():
    def reply(messages):
        rules, turn = messages[0]["content"], messages[-1]["content"].split("\n")[-1]
        odds = {float(v): eval(p) for v, p in re.findall(r"(\d+) with chance (\d+/\d+)", rules)}
        cost = float(re.search(r"interview costs ([\d.]+),", rules)[1])
        position, n, value = map(float, re.findall(r"\d+", turn)[:3])
        price = float(re.search(r"not made costs (\d+)", rules)[1])
        for _ in range(int(n - position)):
            price = cost + sum(p * min(v, price) for v, p in odds.items())
        return "hire" if value < price else "pass"

    problem = Problem(6, values=(5, 6, 9), odds=(1, 2, 4), minimize=True, cost=0.125)
    assert secenv.explain(problem, secenv.from_chat(reply, problem), episodes=200).gap == 0


def test_unreadable_replies_are_counted_and_stay_text(cli, write):
    reply = "<script>[red]x\\x1b"
    write(
        "m.py",
        f"import secenv\nchat = lambda problem: secenv.from_chat(lambda m: '{reply}', problem)",
    )
    run = cli(
        "tournament", "-n", 3, "--values", "1,2", "-s", "m.py:chat", "--episodes", 40, "--out", "o"
    )
    said = " ".join(run.out.split())
    assert "120 of 120 replies could not be read, and count as passes" in said
    assert ("<script>[red]x" in said, "\x1b" in run.out) == (True, False)
    with open("o/report.html") as page:
        assert "<script>" not in page.read()


def test_a_chat_is_told_the_rules_of_the_problem_that_it_plays():
    firsts = set()
    agent = secenv.from_chat(lambda messages: firsts.add(messages[0]["content"][:200]) or "no", DIE)
    secenv.explain(Problem(4), agent, episodes=2)
    assert ["There are 4 candidates" in text for text in firsts] == [True]
