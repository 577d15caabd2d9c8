"""What outlives the process: the database, uploaded files and checkpoints."""
