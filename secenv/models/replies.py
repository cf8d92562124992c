"""Reading a language model's reply as a hire or a pass. In any doubt, it is neither."""

import contextlib
import json
import re

_KEYS = ("answer", "decision", "action", "choice", "verdict", "response", "reply", "move")
_FILLER = r"(?:(?:so|then|therefore|thus|hence|ok|okay|well|yes|sure|actually|i think),? )*"
_LABELLED = re.compile(
    rf"{_FILLER}(?:(?:my|the|our|final|optimal|best|right|correct) )*(?:{'|'.join(_KEYS)})"
    r"(?: is:?| would be| ?[:=]) ?(?:to )?(.*)"
)
_SUBJECT = (
    r"(?:(?:i|we)(?:'ll|'d| will| would| shall| should| must| am going to|'m going to)?"
    r"(?: (?:choose|decide|have decided|chose|want|prefer|opt)(?: to)?)? |let's |let us )?"
    r"(?:definitely |certainly |just |rather )?"
)
_WHOM = (
    r"(?: on| up)?(?: (?:this|the|that)(?: (?:candidate|one|offer|person|applicant))?"
    r"| candidate \d+| them| him| her| it)?(?: (?:right |for )?now| this time| here| yet| again)?"
)
_TAKE = r"(?:hire|accept|take)"
_LEAVE = r"(?:pass|reject|skip|decline|wait|continue|keep looking|move on)"
_NOT = r"(?:not|no|never|do not|don't|won't|wouldn't|cannot|can't)"
_HIRE = re.compile(rf"{_FILLER}(?:{_SUBJECT}{_TAKE}|i(?:'m| am) hiring|hired){_WHOM}")
_PASS = re.compile(
    rf"{_FILLER}(?:no, )?(?:{_SUBJECT}(?:{_LEAVE}|{_NOT} {_TAKE})|i(?:'m| am) passing|no){_WHOM}"
)
_SECOND_THOUGHTS = re.compile(rf"\b(?:{_LEAVE}|continuing|but|however|actually|mistake|wrong)")
_CONDITION = re.compile(r"\b(?:if|unless|when|once|for|suppose|were|maybe|perhaps|later|next)\b")
# A line that ends in one of these is only wrapped.
_WRAP = re.compile(r"(,|n't|\b(?:not|never|no|to|or|would|could|might|only|cannot))\s*\n\s*")
_ALONE = {"yes": True, "y": True, "1": True, "true": True, "n": False, "0": False, "false": False}


def read_reply(text: str) -> bool | None:
    """Read a reply in text as a hire or a pass, as `from_chat` does.

    A verdict is a sentence that says nothing else, but perhaps its reason. A hire must be labelled
    as the answer, or come first or last, and nothing after it may take it back.

    Args:
        text: The reply.

    Returns:
        True for a hire, False for a pass, and None if it is not clear.

    Example:
        >>> [secenv.read_reply(text) for text in ("Hire!", "I would not hire", "Hard to say")]
        [True, False, None]
    """
    text = re.split(r"</(?:think|thinking|reasoning)>", text.lower().replace("\u2019", "'"))[-1]
    text = _answer_in_json(re.split(r"<(?:think|thinking|reasoning)>", text)[0])
    text = re.sub(r"</?\w+>|\\\w+|[*_`#$\"{}\[\]\u201c\u201d]", " ", _WRAP.sub(r"\1 ", text))
    if (bare := text.strip(" \t\r\n.!'")) in _ALONE:
        return _ALONE[bare]
    lines = re.split(r"(?<=[.!?])\s+|\n", re.sub(r":\s+", ": ", text))
    sentences = [" ".join(words) for line in lines if (words := line.split())]
    for place in reversed(range(len(sentences))):
        if labelled := _LABELLED.fullmatch(sentences[place]):
            sentences = [labelled[1], *sentences[place + 1 :]]
            break
    verdicts = list(map(_verdict, sentences))
    if True not in verdicts:
        return False if False in verdicts else None
    holds = verdicts[-1] or (verdicts[0] and not _SECOND_THOUGHTS.search(" ".join(sentences[1:])))
    return True if holds and False not in verdicts else None


def _answer_in_json(text: str) -> str:
    """The answer alone, where the text holds a JSON object. Empty if that has none."""
    with contextlib.suppress(ValueError, RecursionError):
        record = json.loads(text[text.index("{") : text.rindex("}") + 1])
        return next((str(record[key]).lower() for key in (*_KEYS, "hire") if key in record), "")
    return text


def _verdict(sentence: str) -> bool | None:
    """Of "hire", "hire, because ..." or "..., so hire", and likewise of a pass."""
    claim = re.split(r",? (?:because|since) ", sentence)[0]
    *reasons, claim = re.split(r"[,;] (?:so|therefore|thus|hence),? | ?(?:\u2192|=>|->) ?", claim)
    claim = claim.strip(" .!'-")
    if _PASS.fullmatch(claim):
        return False
    return True if _HIRE.fullmatch(claim) and not _CONDITION.search(" ".join(reasons)) else None
