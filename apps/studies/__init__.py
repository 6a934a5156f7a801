"""The studies: for each kind, the whole way from its records to its pages."""
