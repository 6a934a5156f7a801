from django.dispatch import Signal

# Sent with `site` and `by` when a site's past records should follow it into its present section.
site_moved = Signal()
