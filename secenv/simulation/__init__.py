"""What can be played. It shares no formula with `theory`, so each checks the other."""
