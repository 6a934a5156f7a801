from django.dispatch import Signal

# Sent with `project_id` before a project of release 0.1.0 is first calculated again, so that each app can
# bring its records into line with rules that are otherwise kept as records are written.
from_first_release = Signal()
