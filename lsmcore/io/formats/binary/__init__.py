"""Files that a library decodes: arrays, workbooks and GSD."""
