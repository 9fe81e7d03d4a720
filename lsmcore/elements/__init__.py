"""Element types. Each builds its rows, and turns their forces back into its own quantities."""
