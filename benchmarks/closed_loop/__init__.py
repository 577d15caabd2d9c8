"""Twin experiments run in one process: simulated platforms, the estimator and the planner."""
