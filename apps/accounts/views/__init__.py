"""The pages for signing in, a person's account, and a project's settings and people."""
