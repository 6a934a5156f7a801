"""The rules by which records become tables. Each rule that acts leaves a note, which the pages show."""
