"""Seeding the global generators, for users' code that draws from those."""

import contextlib
import random
import sys
from collections.abc import Iterator

import numpy as np

BUILDING, PLAYING = 1, 2  # entropy for `seeded`, so that the two draw different numbers


@contextlib.contextmanager
def seeded(*entropy: int) -> Iterator[np.random.Generator]:
    """Yield a generator, and seed the global ones meanwhile, for code that draws from those."""
    sequence = np.random.SeedSequence(entropy)
    seed = int(sequence.spawn(1)[0].generate_state(1)[0])
    with contextlib.ExitStack() as stack:
        stack.callback(random.setstate, random.getstate())
        stack.callback(np.random.set_state, np.random.get_state())
        random.seed(seed)
        np.random.seed(seed)
        if torch := sys.modules.get("torch"):
            stack.callback(torch.set_rng_state, torch.get_rng_state())
            torch.default_generator.manual_seed(seed)
        # A child, since NumPy pads entropy with zeros and the orders use the bare seed.
        yield np.random.default_rng(sequence.spawn(1)[0])
