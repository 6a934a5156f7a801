from uuid import UUID

from apps.accounts.access import require_role
from apps.accounts.models import Role, User
from apps.analyses.models import Scope


def scope_for(user: User, project_id: UUID, wanted: str) -> Scope:
    """Agency staff get approved figures, whatever they ask for. Others get provisional ones by default."""
    is_staff = require_role(user, project_id, Role.AGENCY).includes(Role.TECHNICIAN)
    return Scope.PROVISIONAL if is_staff and wanted != Scope.APPROVED else Scope.APPROVED
