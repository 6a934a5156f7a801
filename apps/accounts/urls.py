from django.urls import include, path

from apps.accounts.views import account, entering, managing, resetting

people = [
    path("", managing.people, name="people"),
    path("<uuid:membership_id>/role/", managing.change_role, name="member-role"),
    path("<uuid:membership_id>/remove/", managing.remove_member, name="member-remove"),
    path("<uuid:membership_id>/password/", resetting.link_for_member, name="member-password"),
    path("invitations/<uuid:invitation_id>/revoke/", managing.revoke_invitation, name="invitation-revoke"),
]

urlpatterns = [
    path("sign-in/", entering.sign_in, name="sign-in"),
    path("sign-out/", entering.sign_out, name="sign-out"),
    path("join/<str:secret>/", entering.join, name="join"),
    path("password/", resetting.forgotten, name="password-forgotten"),
    path("password/<str:secret>/", resetting.reset, name="password-reset"),
    path("account/", account.account, name="account"),
    path("account/tokens/<uuid:token_id>/revoke/", account.revoke_token, name="token-revoke"),
    path("projects/new/", managing.new_project, name="project-new"),
    path("projects/<uuid:project_id>/settings/", managing.project_settings, name="project-settings"),
    path("projects/<uuid:project_id>/people/", include(people)),
]
