"""Oil particles and what happens to them."""
