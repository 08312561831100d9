"""The routes of the app, one blueprint to a file."""
