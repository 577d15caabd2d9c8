"""Reading the files that responders have, and writing the ones they need."""
