"""What every folder uses: array types, typed values, TOML, accuracies and lazy names."""
