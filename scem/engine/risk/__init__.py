"""What an ensemble says of where oil will be: on maps, at sites and along the shore."""
