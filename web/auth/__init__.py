"""Who may see what: the password, sign-ins, tokens and the checks on every request."""
