"""An app whose jobs misbehave on purpose."""
