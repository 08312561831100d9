"""The web app, wired to the store and put on a port."""
