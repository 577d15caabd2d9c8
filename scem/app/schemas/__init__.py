"""The bodies, replies and socket messages of the API. Their names are public and must stay."""
