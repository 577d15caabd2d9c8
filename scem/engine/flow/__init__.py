"""Current and wind between the forcing's data points and round the coast."""
