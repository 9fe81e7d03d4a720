"""Text tables: columns of points, edge lists, matrices and XYZ."""
