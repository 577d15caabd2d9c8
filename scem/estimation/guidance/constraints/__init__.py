"""What a route must respect, whatever it is worth. Positions are metres in the incident's frame."""
