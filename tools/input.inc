# Sources of the command.
