"""The `outlast` command: a module for each subcommand."""
