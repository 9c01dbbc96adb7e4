"""What a user asks of a scenario, from files to files."""
