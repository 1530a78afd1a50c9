"""The experiment file, the planner, the stages of a run, and the run folder."""
