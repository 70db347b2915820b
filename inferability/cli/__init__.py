"""The `inferability` command. Only serving loads Dash."""
