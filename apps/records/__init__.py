"""What all records share: identity, versions, history and the one way to write them."""
