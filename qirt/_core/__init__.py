"""What every folder uses: array types, typed values, TOML, accuracies, phrases and lazy names."""
