"""What is in a text: where a string occurs, what repeats, and the map of the whole."""
