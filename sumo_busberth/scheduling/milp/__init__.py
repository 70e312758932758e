"""The mixed-integer model in python-mip. Importing a module of this package loads mip."""
