"""What every layer may use: the host, safe file writing, progress, escaping and YAML schemas."""
