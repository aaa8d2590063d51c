"""What every layer needs and that knows nothing of grammars: errors, limits, big integers, compiling."""
