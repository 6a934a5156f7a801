"""How much water a figure stands for."""

from django.db import models


class Covers(models.TextChoices):
    """The water that a figure is of. A total of the sites fished is not the river's population."""

    SITE = "site", "the site"
    SITES_FISHED = "sites-fished", "the sites fished only"
    PART = "part", "part of the water only"
    WHOLE = "whole", "all the water in the frame"

    @classmethod
    def together(cls, parts: "list[str]") -> "Covers":
        return cls(parts[0]) if len(set(parts)) == 1 else cls.PART
