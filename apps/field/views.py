import json
from uuid import UUID

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.templatetags.static import static
from django.urls import reverse
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from apps.accounts.access import SignedInRequest, fetch_project
from apps.accounts.models import Role
from apps.field import holding
from apps.field.models import HeldEntry
from apps.field.shell import shell

ICON_SIZES = (192, 512)


@login_not_required
@require_safe
@cache_control(no_cache=True)
def screen(request: HttpRequest) -> HttpResponse:
    """Holds no data, and opens with no sign-in: a crew whose session has ended must still enter fish."""
    return HttpResponse(shell().page)


@login_not_required
@require_safe
@cache_control(no_cache=True)
def worker(request: HttpRequest) -> HttpResponse:
    """Browsers install a worker anew when its text changes, which the release's name sees to."""
    release = {"name": shell().release, "page": reverse("field"), "files": shell().files}
    script = (
        f"self.release = {json.dumps(release)};\nimportScripts({json.dumps(static('field/worker.js'))});\n"
    )
    return HttpResponse(script, content_type="text/javascript")


@login_not_required
@require_safe
@cache_control(no_cache=True)
def home_worker(request: HttpRequest) -> HttpResponse:
    """Served from the root, as a worker sees only the addresses below its own."""
    screen, code = json.dumps(reverse("field")), json.dumps(static("field/home-worker.js"))
    return HttpResponse(
        f"self.fieldScreen = {screen};\nimportScripts({code});\n", content_type="text/javascript"
    )


@login_not_required
@require_safe
def manifest(request: HttpRequest) -> HttpResponse:
    icons = [
        {"src": static(f"field/icon-{size}.png"), "sizes": f"{size}x{size}", "type": "image/png"}
        for size in ICON_SIZES
    ]
    app = {
        "name": "Fishproj field screen",
        "short_name": "Fishproj",
        "id": reverse("field"),
        "start_url": reverse("field"),
        # Signing in must happen inside the installed app, whose cookies may be its own.
        "scope": "/",
        "display": "standalone",
        "theme_color": "#0b4f63",
        "background_color": "#ffffff",
        "icons": icons,
    }
    return JsonResponse(app, content_type="application/manifest+json")


class DecisionForm(forms.Form):
    """`first` and `shown` tie the decision to the entries that were on the page."""

    first = forms.UUIDField()
    shown = forms.IntegerField()
    decision = forms.ChoiceField(choices=[("accept", "accept"), ("set-aside", "set aside")])
    reason = forms.CharField(max_length=400)


def held(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    needed = Role.BIOLOGIST if request.method == "POST" else Role.TECHNICIAN
    project = fetch_project(request.user, project_id, needed)
    bundles = holding.bundles(holding.waiting(project.id))
    if request.method == "POST":
        _decide(request, bundles)
        return redirect("field-held", project.id)
    set_aside = HeldEntry.objects.filter(project=project).exclude(set_aside_by=None)
    context = {"project": project, "bundles": bundles, "set_aside": holding.bundles(set_aside)}
    return render(request, "field/held.html", context)


def _decide(request: SignedInRequest, bundles: list[holding.Bundle]) -> None:
    form = DecisionForm(request.POST)
    if not form.is_valid():
        messages.error(request, "Nothing was done. Give a reason, of at most 400 characters.")
        return
    asked = form.cleaned_data
    shown = asked["first"], asked["shown"]
    chosen = next((one.held for one in bundles if (one.held[0].id, len(one.held)) == shown), None)
    if chosen is None:
        messages.error(request, "Nothing was done, as these records have changed meanwhile. Look again.")
    elif asked["decision"] == "set-aside":
        holding.set_aside(chosen, by=request.user, reason=asked["reason"])
        messages.success(request, "Set aside. They count in nothing, and can still be read below.")
    else:
        holding.accept(chosen, by=request.user, reason=asked["reason"])
        left = HeldEntry.objects.filter(id__in=[one.id for one in chosen]).count()
        if left:
            messages.warning(request, f"{left} of {len(chosen)} could not be stored. The cause is below.")
        else:
            messages.success(request, "Accepted. The estimates are being brought up to date.")
