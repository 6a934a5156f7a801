def test_a_browser_reaches_the_live_server_and_its_static_files(page, cast):
    response = page.goto("/static/css/site.css")

    assert response.ok
    assert cast.project.memberships.count() == 4
