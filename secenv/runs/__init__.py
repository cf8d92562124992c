"""What a tournament and a run of the suite share: entrants, workers, the folder and the JSON."""
