"""What every layer may use: the host, safe file writing, statistics, progress, escaping and YAML schemas."""
