# Sources of the command.
live_sources =
