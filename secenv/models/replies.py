"""Reading a language model's reply as a hire or a pass. In any doubt, it is neither."""

import re

_LABEL = (
    r"(?:my )?(?:final )?(?:answer|decision|action|choice|verdict|response|reply)(?: is| would be)?"
)
_LEAD = (
    r"(?:(?:so|then|therefore|thus|ok|okay|well|yes|sure|i think|i believe) )*"
    r"(?:(?:i|we)(?:'ll|'d| will| would| shall| should| must| am going to|'m going to)?"
    r"(?: (?:choose|decide|have decided|chose|want|prefer|opt) to)? |let's |let us |to )?"
    r"(?:definitely |certainly |just |rather )?"
)
_NOUN = r"(?:candidate|one|offer|person|applicant)"
_WHOM = rf"(?: on| up)?(?: (?:this|the|that)(?: {_NOUN})?| them| him| her| it)?"
_NOT = r"(?:not|no|never|do not|don't|won't|wouldn't|cannot|can't)"
_WHEN = r"(?: (?:right |for )?now| this time| here| yet| again)?"
_TAKE, _LEAVE = (
    r"(?:hire|hiring|hired|accept|take)",
    r"(?:pass|passing|reject|skip|decline|wait|continue)",
)
_HIRE = re.compile(f"{_LEAD}{_TAKE}{_WHOM}{_WHEN}")
_PASS = re.compile(
    rf"{_LEAD}(?:{_LEAVE}|{_NOT} {_TAKE}){_WHOM}{_WHEN}"
    r"|no|nope"
)
_LABELLED = re.compile(rf"(?:the )?{_LABEL}(?: ?[:=] ?| )(.*)")
_DOUBT = re.compile(
    r"\b(?:if|unless|but|not|no|never|or|otherwise|maybe|perhaps|only|when|later|next|except|either"
    r"|than|options?|false|possibly|might|could)\b|n't|\?|hire ?:"
)
_ALONE = {"yes": True, "y": True, "1": True, "true": True, "n": False, "0": False, "false": False}


def read_reply(text: str) -> bool | None:
    """Read a reply in text as a hire or a pass, as `from_chat` does.

    Only a clause that is nothing but a verdict counts. Verdicts must agree, unless one is labelled
    as the answer; then the last such holds.

    Args:
        text: The reply.

    Returns:
        True for a hire, False for a pass, and None if it is not clear.

    Example:
        >>> [secenv.read_reply(text) for text in ("Hire!", "I would not hire", "Hard to say")]
        [True, False, None]
    """
    text = re.sub(r"<(think|thinking|reasoning)>.*?(</\1>|$)", " ", text, flags=re.DOTALL)
    text = re.sub(r"(?<=[a-z,])\n(?=[a-z])", " ", text)  # a sentence that is only wrapped
    text = re.sub(
        r"</?\w+>|\\boxed|[*_`#\"{}\[\]\u201c\u201d]", " ", text.replace("\u2019", "'").lower()
    )
    if (bare := text.strip(" \t\r\n.!'")) in _ALONE:
        return _ALONE[bare]
    verdicts: set[bool] = set()
    is_labelled = False
    for sentence in re.split(r"(?<=[.!?])\s+|\n", re.sub(r":\s+", ": ", text)):
        sentence = " ".join(sentence.split())
        if labelled := _LABELLED.fullmatch(sentence):
            verdicts, is_labelled = _verdicts_in(labelled[1]), True
        elif not is_labelled or len(sentence.split()) <= 3:  # as in "Actually, no."
            verdicts |= _verdicts_in(sentence)
    return verdicts.pop() if len(verdicts) == 1 else None


def _verdicts_in(sentence: str) -> set[bool]:
    claim = re.split(r"\b(?:because|since|as)\b", sentence)[0]
    clauses = [clause.strip(" .!'-") for clause in re.split(r"[,;:()\u2013\u2014]| - ", claim)]
    hires = any(map(_HIRE.fullmatch, clauses))
    if hires and _DOUBT.search(claim):
        return {True, False}
    passes = any(map(_PASS.fullmatch, clauses))
    return {verdict for verdict, is_said in ((True, hires), (False, passes)) if is_said}
