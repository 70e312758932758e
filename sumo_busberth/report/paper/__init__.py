"""The figures and the report of `reproduce`."""
