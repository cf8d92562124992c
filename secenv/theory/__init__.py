"""The mathematics: gains, the optimum, exact scores, limits and certificates."""
