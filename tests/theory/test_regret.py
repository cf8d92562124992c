"""A mistake's sentence claims no more than is so."""

import secenv

DIE = secenv.Problem(5, values=range(1, 7))


def test_values_at_several_positions_are_not_all_said_to_be_wrong():
    """A 1 should be taken only at the last throw."""
    mistake = secenv.explain(DIE, lambda state: state.value == 6).mistakes[0]
    assert "it passes some values from 1 to 5 at positions 1 to 5," in str(mistake)
