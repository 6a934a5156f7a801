import zoneinfo
from functools import cache
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import forms as auth_forms

from apps.accounts.models import ApiToken, Invitation, Project, Role, User
from apps.accounts.units import QUANTITIES

EMAIL_HELP = "Used only to send you a link if you forget your password."


class SignInForm(auth_forms.AuthenticationForm):
    error_messages = {
        **auth_forms.AuthenticationForm.error_messages,
        "invalid_login": "That username and password do not match. Capital letters count in both.",
    }


class ForgottenForm(forms.Form):
    who = forms.CharField(label="Username or email address", max_length=254)


class NewAccountForm(auth_forms.UserCreationForm[User]):
    class Meta:
        model = User
        fields = ["name", "username", "email"]
        field_classes = {"username": auth_forms.UsernameField}
        help_texts = {
            "name": "Shown beside what you enter and approve.",
            "username": "What you sign in with: one word, or an email address.",
            "email": EMAIL_HELP,
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["username"].widget.attrs.pop("autofocus", None)
        if not settings.MAIL_SERVER:
            del self.fields["email"]
        _word_passwords(self.fields["password1"], self.fields["password2"])


class PasswordForm(auth_forms.PasswordChangeForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["old_password"].widget.attrs.pop("autofocus", None)
        _word_passwords(self.fields["new_password1"], self.fields["new_password2"])


class ResetForm(auth_forms.SetPasswordForm):  # type: ignore[type-arg]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _word_passwords(self.fields["new_password1"], self.fields["new_password2"])


class EmailForm(forms.Form):
    """Whoever sets the address can reset the password, so an open browser is not proof enough."""

    email = forms.EmailField(label="Email address", required=False, max_length=254, help_text=EMAIL_HELP)
    password = forms.CharField(
        label="Your password", strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )

    def __init__(self, user: User, data: Any = None) -> None:
        super().__init__(data, initial={"email": user.email})
        self.user = user

    def clean_password(self) -> None:
        if not self.user.check_password(self.cleaned_data["password"]):
            raise forms.ValidationError("This is not your password.", "password_incorrect")


def _word_passwords(first: forms.Field, again: forms.Field) -> None:
    first.help_text = "At least 8 characters, and hard to guess. A few unrelated words work well."
    again.label, again.help_text = f"{first.label} again", ""


class NameForm(forms.ModelForm[User]):
    class Meta:
        model = User
        fields = ["name"]


class TokenForm(forms.ModelForm[ApiToken]):
    # The account page has two fields called name.
    prefix = "token"

    class Meta:
        model = ApiToken
        fields = ["name"]


@cache
def time_zones() -> list[str]:
    places = (name for name in zoneinfo.available_timezones() if "/" in name and not name.startswith("Etc/"))
    return ["UTC", *sorted(places)]


class ProjectForm(forms.ModelForm[Project]):
    class Meta:
        model = Project
        fields = ["name", "time_zone", "units", "description"]
        help_texts = {
            "time_zone": "Where the rivers are. It decides which day is today.",
            "units": "For entry and results. Records and exports are always metric.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # The API accepts zones that this list leaves out, and saving the form must not change one.
        names = dict.fromkeys([*time_zones(), self.instance.time_zone])
        choices = [(name, name.replace("_", " ")) for name in names]
        self.fields["units"].required = False
        is_untouched = self.instance._state.adding and not self.is_bound
        self.fields["time_zone"].widget = forms.Select({"data-guess-zone": is_untouched}, choices)
        if not self.instance._state.adding:
            self._offer_quantities()

    def _offer_quantities(self) -> None:
        for key, quantity in QUANTITIES.items():
            names = [(choice, name) for choice, (name, _) in quantity.choices.items()]
            self.fields[key] = forms.ChoiceField(
                label=quantity.label,
                choices=[("", "As under Units"), *names],
                initial=self.instance.units_by_quantity.get(key, ""),
                required=False,
            )
        self.order_fields(["name", "time_zone", "description", "units"])

    def clean(self) -> dict[str, Any] | None:
        sent = {key: self.cleaned_data.get(key) for key in QUANTITIES if key in self.data}
        chosen = self.instance.units_by_quantity | sent
        self.instance.units_by_quantity = {key: choice for key, choice in chosen.items() if choice}
        return super().clean()

    def clean_units(self) -> str:
        return str(self.cleaned_data["units"] or self.instance.units)


class InvitationForm(forms.ModelForm[Invitation]):
    class Meta:
        model = Invitation
        fields = ["note", "role"]


class RoleForm(forms.Form):
    role = forms.ChoiceField(choices=Role.choices)
