"""The project's speed and memory targets, measured side by side. `make bench` runs them all."""
