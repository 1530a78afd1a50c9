"""Running stages in order, the run folder, and analysing it again."""
