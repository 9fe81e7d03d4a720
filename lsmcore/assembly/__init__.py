"""From elements and a load to a `Problem`, and from its solution back to a `Result`."""
