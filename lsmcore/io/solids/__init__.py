"""Networks as printable parts."""
