"""What every kernel uses: memory, Ctrl-C, logs of probabilities and the vector primitives."""
