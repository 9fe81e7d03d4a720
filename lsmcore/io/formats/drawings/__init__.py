"""Networks as drawings and graphs have them: points, and lines between them."""
