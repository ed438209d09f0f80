"""The frames of a series: found, matched to the logs, registered and judged."""
