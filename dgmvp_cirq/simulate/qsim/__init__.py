"""The qsim back end: ideal states, noisy trajectories and exact density matrices."""
