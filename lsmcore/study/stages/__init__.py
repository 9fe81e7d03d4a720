"""The three stages. Each turns one realization's record from the stage before into its own."""
