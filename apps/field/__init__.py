"""The field screen: an offline web app, and the server's side of its sync."""
